(** States and their trees, as accounts and layers see them. It follows [Point] and [Kind] in
    checker/src/symbolic/states.rs. *)

From Coq Require Import List QArith.
From Mast Require Import Spec Forms.
Import ListNotations.
Local Open Scope nat_scope.

Section Trees.
  (** Symbolic values, and what a node's rule leaves for the semantics. No check reads a note. *)
  Context {Val Note : Type}.

  Inductive kind :=
  | KReturn (case : nat) (own : list Val) (* Values for the case's own unknowns. *)
  | KCoin (odds : list Q)
  | KDraw (cuts : list form) (* All of them, from 0 to the bound. *)
  | KAny (note : Note) (* The valuation decides which subtree is taken. *)
  | KCall (callee : nat) (values : list Val)
  | KApply (note : Note). (* An unknown function is applied. *)

  (** A node. [site] is its number in preorder, and [unknowns] and [hypotheses] come into scope on
      the edge into it. *)
  Inductive point := Point {
    site : nat;
    unknowns : list sort;
    hypotheses : list form;
    ticks : nat;
    kind_of : kind;
    children : list point
  }.

  (** A case has further unknowns, and conditions. *)
  Record state := State {
    parameters : list sort;
    precondition : list form;
    cases : list (list sort * list form);
    tree : point
  }.

  (** In preorder. *)
  Fixpoint points (p : point) : list point := p :: flat_map points (children p).

  Definition callee_of (p : point) : option nat :=
    match kind_of p with KCall callee _ => Some callee | _ => None end.

  Definition is_return (p : point) : bool :=
    match kind_of p with KReturn _ _ => true | _ => false end.

  Definition is_among (n : nat) (l : list nat) : bool := existsb (Nat.eqb n) l.

  (** [live] lists the calls of a tree that stay within its component and that no layer has cut. *)
  Definition is_live (live : list nat) (p : point) : bool :=
    match kind_of p with KCall _ _ => is_among (site p) live | _ => false end.

  Lemma point_induction (P : point -> Prop) :
    (forall p, (forall child, In child (children p) -> P child) -> P p) -> forall p, P p.
  Proof.
    intro H. fix IH 1. intros [? ? ? ? ? l]. apply H; simpl.
    induction l as [|first l IHl]; intros child []; [subst child; apply IH|now apply IHl].
  Qed.

  Lemma points_self p : In p (points p).
  Proof. destruct p; now left. Qed.

  Lemma points_child p child : In child (children p) -> incl (points child) (points p).
  Proof. destruct p; intros H q Q. right. apply in_flat_map. eauto. Qed.

  Lemma is_among_In n l : is_among n l = true <-> In n l.
  Proof.
    unfold is_among. rewrite existsb_exists. split.
    - now intros (m & H & ->%PeanoNat.Nat.eqb_eq).
    - exists n. auto using PeanoNat.Nat.eqb_refl.
  Qed.
End Trees.

Arguments kind : clear implicits.
Arguments point : clear implicits.
Arguments state : clear implicits.
