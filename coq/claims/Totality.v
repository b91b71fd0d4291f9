(** Every claim is about all [total] that meet [totality]. Here is one, so no claim is empty. *)

From Coq Require Import List ZArith Reals Lia Lra FunctionalExtensionality.
From Mast Require Import Spec Arrows Lists.
Import ListNotations.
Local Open Scope nat_scope.

Lemma at_most_max {A} (f : A -> nat) l a : In a l -> f a <= list_max (map f l).
Proof. induction l; simpl; [tauto|intros [->|?%IHl]; lia]. Qed.

Lemma kept_no_deeper lambdas t sorts s :
  lookup lambdas t = Some sorts -> In s (map (or_else (SClosures lambdas)) sorts) ->
  arrow_depth s <= arrow_depth (SClosures lambdas).
Proof.
  intros Row%lookup_In ([kept|] & <- & Kept)%in_map_iff; [|reflexivity]. apply le_S.
  etransitivity; [|exact (at_most_max _ _ _ Row)]. exact (at_most_max _ _ _ Kept).
Qed.

Lemma depth_instantiate arguments : forall s,
  arrow_depth s = 0 -> arrow_depth (instantiate arguments s) <= list_max (map arrow_depth arguments).
Proof.
  fix IH 1. intros [| |data parts|from to|n|lambdas]; simpl; try lia.
  - induction parts as [|part parts IHparts]; simpl; [lia|]. specialize (IH part). lia.
  - intros _. destruct (nth_in_or_default n arguments (SVariable n)) as [Inside| ->]; [|simpl; lia].
    now apply at_most_max.
Qed.

Lemma returns_in_same P env t (A B : value -> Prop) :
  (forall v, A v <-> B v) -> returns_in P env t A -> returns_in P env t B.
Proof.
  intro Same. unfold returns_in. replace (indicator B) with (indicator A); auto.
  extensionality v. specialize (Same v). unfold indicator. do 2 destruct Rlogic.sig_not_dec; tauto.
Qed.

Section Existence.
  Variables (P : program) (sets : nat -> value -> Prop).
  Hypothesis plain : has_plain_fields P = true.

  (** The total values, once it is settled which functions are total. *)
  Inductive built_on (arrows : sort -> sort -> value -> Prop) : sort -> value -> Prop :=
  | a_natural n : (0 <= n)%Z -> built_on arrows SNat (VNumber n)
  | an_integer n : built_on arrows SInt (VNumber n)
  | a_member n v : sets n v -> built_on arrows (SVariable n) v
  | an_arrow from to v : arrows from to v -> built_on arrows (SArrow from to) v
  | a_datum arguments c declared fields :
      nth_error (constructors P) c = Some declared ->
      Forall2 (built_on arrows) (map (instantiate arguments) (ctor_fields declared)) fields ->
      built_on arrows (SData (ctor_data declared) arguments) (VConstruct c fields)
  | a_closure lambdas t sorts kept :
      lookup lambdas t = Some sorts ->
      Forall2 (built_on arrows) (map (or_else (SClosures lambdas)) sorts) kept ->
      built_on arrows (SClosures lambdas) (VClosure t kept).

  Definition maps (total : sort -> value -> Prop) (from to : sort) (v : value) : Prop :=
    forall argument, total from argument ->
      exists env body, enter P v argument = Some (env, body) /\ returns_in P env body (total to).

  (** This is right for the sorts whose arrows are at most [level] deep. *)
  Fixpoint total_at (level : nat) : sort -> value -> Prop :=
    built_on match level with 0 => fun _ _ _ => False | S level => maps (total_at level) end.

  Lemma fields_no_deeper c declared arguments s :
    nth_error (constructors P) c = Some declared -> In s (map (instantiate arguments) (ctor_fields declared)) ->
    arrow_depth s <= list_max (map arrow_depth arguments).
  Proof.
    intros Declared%nth_error_In (field & <- & Field)%in_map_iff. apply depth_instantiate, Nat.eqb_eq.
    unfold has_plain_fields in plain. rewrite forallb_forall in plain.
    exact (proj1 (forallb_forall _ _) (plain _ Declared) _ Field).
  Qed.

  Lemma built_on_change (A B : sort -> sort -> value -> Prop) depth :
    (forall from to v, arrow_depth (SArrow from to) <= depth -> A from to v -> B from to v) ->
    forall s v, built_on A s v -> arrow_depth s <= depth -> built_on B s v.
  Proof.
    intro Change. fix IH 3.
    intros s v [| | | |arguments c declared fields Row Parts|lambdas t sorts kept Row Parts] Depth;
      econstructor; eauto.
    1: pose proof (fun s => fields_no_deeper c declared arguments s Row) as Shallow.
    2: pose proof (fun s => kept_no_deeper lambdas t sorts s Row) as Shallow.
    all: induction Parts as [|part ? ? ? First]; constructor; [|auto using in_cons].
    all: apply (IH _ _ First); now rewrite (Shallow part (or_introl eq_refl)).
  Qed.

  Lemma maps_same (A B : sort -> value -> Prop) from to v :
    (forall v, B from v -> A from v) -> (forall v, A to v <-> B to v) -> maps A from to v -> maps B from to v.
  Proof.
    intros From To Maps argument (env & body & ? & ?)%From%Maps. eauto using returns_in_same.
  Qed.

  Lemma total_at_stable depth : forall n m s v,
    arrow_depth s <= depth -> depth <= n -> depth <= m -> total_at n s v -> total_at m s v.
  Proof.
    induction depth as [|depth IH]; intros [|n] [|m] s v Depth ? ? Total; try lia; simpl in *;
      (eapply built_on_change; [|exact Total|exact Depth]); simpl; intros from to f ?; try lia.
    apply maps_same; [intro|split]; apply IH; lia.
  Qed.

  Definition the_total (s : sort) : value -> Prop := total_at (arrow_depth s) s.

  Lemma total_at_enough level s v : arrow_depth s <= level -> total_at level s v <-> the_total s v.
  Proof. split; apply (total_at_stable (arrow_depth s)); auto. Qed.

  Lemma the_total_data data arguments v :
    the_total (SData data arguments) v <->
    exists c declared fields,
      v = VConstruct c fields /\ nth_error (constructors P) c = Some declared /\ ctor_data declared = data /\
      Forall2 the_total (map (instantiate arguments) (ctor_fields declared)) fields.
  Proof.
    unfold the_total at 1. simpl arrow_depth. set (level := list_max _).
    assert (exists arrows, total_at level = built_on arrows) as [arrows Built] by (destruct level; simpl; eauto).
    rewrite Built. split.
    - inversion 1 as [| | | |? c declared fields Declared Fields|]; subst. exists c, declared, fields.
      repeat split; auto. apply (Forall2_weaken _ _ _ _ Fields). intros s field Field.
      rewrite <- Built. eapply total_at_enough, fields_no_deeper; eauto.
    - intros (c & declared & fields & -> & Declared & <- & Fields). constructor; auto.
      apply (Forall2_weaken _ _ _ _ Fields). intros s field Field.
      rewrite <- Built. eapply total_at_enough, fields_no_deeper; eauto.
  Qed.

  Lemma the_total_closures lambdas v :
    the_total (SClosures lambdas) v <->
    exists t sorts kept,
      v = VClosure t kept /\ lookup lambdas t = Some sorts /\
      Forall2 the_total (map (or_else (SClosures lambdas)) sorts) kept.
  Proof.
    split.
    - inversion 1 as [| | | | |? t sorts kept Row Kept]; subst. exists t, sorts, kept. repeat split; auto.
      apply (Forall2_weaken _ _ _ _ Kept). intros s part Part.
      apply (total_at_enough (arrow_depth (SClosures lambdas))). eauto using kept_no_deeper.
    - intros (t & sorts & kept & -> & Row & Kept). econstructor; eauto.
      apply (Forall2_weaken _ _ _ _ Kept). intros s part Part.
      apply (total_at_enough (arrow_depth (SClosures lambdas))). eauto using kept_no_deeper.
  Qed.

  Lemma the_total_arrow from to v : the_total (SArrow from to) v <-> maps the_total from to v.
  Proof.
    split; [inversion 1 as [| | |? ? ? Maps| |]; revert Maps|intro Maps; constructor; revert Maps];
      apply maps_same; intro; rewrite total_at_enough by lia; tauto.
  Qed.

  Theorem totality_exists :
    exists total, totality P total /\ forall n v, total (SVariable n) v <-> sets n v.
  Proof.
    exists the_total. split; [split|].
    - split; [inversion 1; eauto|intros (n & -> & ?); now constructor].
    - split; [inversion 1; eauto|intros (n & ->); constructor].
    - exact the_total_data.
    - exact the_total_arrow.
    - exact the_total_closures.
    - split; [now inversion 1|now constructor].
  Qed.
End Existence.
