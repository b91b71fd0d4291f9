(** What it means for a check to pass, and how to take a passed check apart. *)

From Coq Require Import List Bool.
From Mast Require Import Spec Forms Sorts Logic.
Import ListNotations.

Section Passing.
  Variable G : context.

  (** Some evidence meets the obligation. *)
  Definition shown (o : obligation) : Prop :=
    exists supply rest,
      show_form (in_scope G (fst o)) (unsigned (fst o)) (scope_hypotheses (fst o)) (snd o) supply = Some rest.

  Definition passes {A} (check : checked A) (result : A) : Prop :=
    exists obligations, check = Some (result, obligations) /\ Forall shown obligations.

  Lemma discharge_shown obligations supply :
    discharge G obligations supply = true -> Forall shown obligations.
  Proof.
    revert supply; induction obligations as [|[sc goal] rest IH]; simpl; intro supply; auto.
    destruct show_form eqn:E; [|discriminate]. constructor; [now exists supply, l|eauto].
  Qed.

  Lemma passes_ret {A} (a b : A) : passes (ret a) b -> a = b.
  Proof. now intros (? & [= ->] & _). Qed.

  Lemma passes_refuse {A} (a : A) : ~ passes refuse a.
  Proof. now intros (? & [=] & _). Qed.

  Lemma passes_and_then {A B} (first : checked A) (next : A -> checked B) b :
    passes (and_then first next) b -> exists a, passes first a /\ passes (next a) b.
  Proof.
    intros (all & E & S). destruct first as [[a before]|]; [|discriminate]. simpl in E.
    destruct (next a) as [[b' after]|] eqn:N; [|discriminate]. injection E as -> <-.
    apply Forall_app in S as [? ?]. exists a. split; eexists; eauto.
  Qed.

  Lemma passes_require b u : passes (require b) u -> b = true.
  Proof. destruct b; auto. now intros ?%passes_refuse. Qed.

  Lemma passes_lift {A} (o : option A) a : passes (lift o) a -> o = Some a.
  Proof. destruct o; [now intros ->%passes_ret|now intros ?%passes_refuse]. Qed.

  Lemma passes_show sc goal u : passes (show sc goal) u -> shown (sc, goal).
  Proof. intros (? & [= _ <-] & S). now inversion S. Qed.

  Lemma passes_each {A} (job : A -> checked unit) l u :
    passes (each job l) u -> Forall (fun a => passes (job a) tt) l.
  Proof.
    induction l; simpl; auto. intros ([] & ? & ?)%passes_and_then; auto.
  Qed.

  Lemma passes_each2 {A B} (job : A -> B -> checked unit) l m u :
    passes (each2 job l m) u -> Forall2 (fun a b => passes (job a b) tt) l m.
  Proof.
    revert m; induction l; intros [|]; simpl; auto; try now intros ?%passes_refuse.
    intros ([] & ? & ?)%passes_and_then; auto.
  Qed.

  Lemma passes_collect {A B} (job : A -> checked B) l results :
    passes (collect job l) results -> Forall2 (fun a b => passes (job a) b) l results.
  Proof.
    revert results; induction l; simpl; intro results; [now intros <-%passes_ret|].
    intros (? & ? & (? & ? & <-%passes_ret)%passes_and_then)%passes_and_then; auto.
  Qed.
End Passing.

(** Takes apart every hypothesis that a compound check passes. *)
Ltac passed :=
  repeat match goal with
  | H : passes _ (and_then _ _) _ |- _ =>
      let first := fresh "Pass" in apply passes_and_then in H as (? & first & H)
  | H : passes _ (let (_, _) := ?pair in _) _ |- _ => is_var pair; destruct pair
  | H : passes _ (ret _) _ |- _ => apply passes_ret in H; first [injection H; clear H; intros|idtac]; subst
  | H : passes _ refuse _ |- _ => destruct (passes_refuse _ _ H)
  | H : passes _ (require _) _ |- _ => apply passes_require in H
  | H : passes _ (lift _) _ |- _ => apply passes_lift in H
  | u : unit |- _ => destruct u
  end.

(** Takes apart every hypothesis that a chain of [try] succeeds. *)
Ltac succeeded :=
  repeat match goal with
  | H : match ?a with _ => _ end = Some _ |- _ => destruct a eqn:?; try discriminate H
  | H : Some _ = Some _ |- _ => injection H; clear H; intros; subst
  end.
