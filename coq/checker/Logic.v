(** What is in scope, and the one way to show an inequality there. It follows
    checker/src/symbolic/logic.rs, but a rule only notes the inequalities that it needs. They meet
    the certificate's evidence at the end, in the order in which they were noted. *)

From Coq Require Import List ZArith QArith Bool.
From Mast Require Import Spec Forms Sorts.
Import ListNotations.

(** The sort of each unknown, and forms that are [>= 0]; both oldest first. *)
Record scope := { scope_unknowns : list sort; scope_hypotheses : list form }.

Definition empty_scope : scope := {| scope_unknowns := []; scope_hypotheses := [] |}.

Definition under (sc : scope) (unknowns : list sort) (hypotheses : list form) : scope :=
  {| scope_unknowns := scope_unknowns sc ++ unknowns;
     scope_hypotheses := scope_hypotheses sc ++ hypotheses |}.

(** The number of the next unknown to come into scope. *)
Definition next_unknown (sc : scope) : nat := length (scope_unknowns sc).
Definition next_number (sc : scope) : form := fatom (next_unknown sc, None).

(** The form is [>= 0] throughout the scope. *)
Definition obligation : Type := scope * form.

(** A refusal, or a result that stands if some obligations are met. *)
Definition checked (A : Type) : Type := option (A * list obligation).

Definition ret {A} (a : A) : checked A := Some (a, []).
Definition refuse {A} : checked A := None.

Definition and_then {A B} (first : checked A) (next : A -> checked B) : checked B :=
  try (a, before) := first in try (b, after) := next a in Some (b, before ++ after).

Notation "'do' x <- a ; b" := (and_then a (fun x => b))
  (at level 200, x pattern, a at level 100, b at level 200, right associativity).
Notation "a ;; b" := (and_then a (fun _ : unit => b))
  (at level 100, b at level 200, right associativity).

Definition require (holds : bool) : checked unit := if holds then ret tt else refuse.
Definition lift {A} (a : option A) : checked A := match a with Some a => ret a | None => refuse end.

Section Lists.
  Context {A B : Type}.

  Definition each (job : A -> checked unit) : list A -> checked unit :=
    fix each l := match l with [] => ret tt | a :: l => job a ;; each l end.

  (** Refuses lists of different lengths. *)
  Definition each2 (job : A -> B -> checked unit) : list A -> list B -> checked unit :=
    fix each2 l m :=
      match l, m with
      | [], [] => ret tt
      | a :: l, b :: m => job a b ;; each2 l m
      | _, _ => refuse
      end.

  Definition collect (job : A -> checked B) : list A -> checked (list B) :=
    fix collect l :=
      match l with [] => ret [] | a :: l => do b <- job a; do bs <- collect l; ret (b :: bs) end.
End Lists.

(** [goal >= 0] *)
Definition show (sc : scope) (goal : form) : checked unit := Some (tt, [(sc, goal)]).

Definition at_most (sc : scope) (low high : form) : checked unit := show sc (fminus high low).
Definition equal (sc : scope) (a b : form) : checked unit := at_most sc a b ;; at_most sc b a.
Definition absurd (sc : scope) : checked unit := show sc (fint (-1)).

Section Scoping.
  Variables (G : context) (sc : scope).

  (** The atom is a number, or a measure of its unknown's sort. *)
  Definition in_scope (a : atom) : bool :=
    match nth_error (scope_unknowns sc) (fst a), snd a with
    | Some s, Some m => measure_is_on (the_measures G) s m
    | Some s, None => is_number s
    | None, _ => false
    end.

  Definition unsigned (a : atom) : bool :=
    match nth_error (scope_unknowns sc) (fst a) with Some SInt | None => false | Some _ => true end.

  Definition is_integer_form (f : form) : bool := is_form in_scope f && is_integer f.

  (** Every form that the certificate gives passes through here. *)
  Definition check_form (f : form) : checked unit := require (is_form in_scope f).
  Definition check_integer (f : form) : checked unit := require (is_integer_form f).
End Scoping.

(** The evidence meets the obligations, and none is left over. *)
Fixpoint discharge (G : context) (obligations : list obligation) (supply : list evidence) : bool :=
  match obligations with
  | [] => match supply with [] => true | _ => false end
  | (sc, goal) :: obligations =>
      match show_form (in_scope G sc) (unsigned sc) (scope_hypotheses sc) goal supply with
      | Some supply => discharge G obligations supply
      | None => false
      end
  end.
