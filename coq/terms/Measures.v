(** A measure of a total value is not negative, by induction on the value. So what evidence shows
    is true of all total values that meet the hypotheses. *)

From Coq Require Import List ZArith Reals Lia Bool.
From Mast Require Import Spec Forms FormFacts Sorts Logic TreeSemantics Lists Passing Model.
Import ListNotations.

Lemma value_induction (P : value -> Prop) :
  (forall v, (forall c fields, v = VConstruct c fields -> Forall P fields) -> P v) -> forall v, P v.
Proof.
  intro H. fix IH 1. intros [n|c fields|t kept]; apply H; try discriminate.
  assert (Forall P fields) by (induction fields; constructor; auto). now intros ? ? [= _ <-].
Qed.

Lemma sort_eqb_sound : forall a b, sort_eqb a b = true -> a = b.
Proof.
  fix IH 1. intros [| |d xs|a1 a2|m] [| |e ys|b1 b2|n]; try discriminate; simpl; [reflexivity..| | |].
  - intros [->%Nat.eqb_eq H]%andb_prop. f_equal. revert ys H.
    induction xs as [|x xs IHxs]; intros [|y ys]; try discriminate; auto.
    intros [H ?]%andb_prop. f_equal; auto.
  - intros [? ?]%andb_prop. f_equal; auto.
  - now intros ->%Nat.eqb_eq.
Qed.

Section Measures.
  Context {W : setting}.
  Notation P := (the_program ctx).

  Lemma total_natural v : total SNat v <-> exists n, v = VNumber n /\ (0 <= n)%Z.
  Proof. apply (total_nat _ _ total_totality). Qed.

  Lemma total_integer v : total SInt v <-> exists n, v = VNumber n.
  Proof. apply (total_int _ _ total_totality). Qed.

  Lemma total_number s v : is_number s = true -> total s v -> exists n, v = VNumber n.
  Proof. destruct s; try discriminate; intros _; [intros (n & ? & _)%total_natural; eauto|apply total_integer]. Qed.

  Lemma total_built s c sorts fields :
    fields_of P s c = Some sorts -> total s (VConstruct c fields) <-> Forall2 total sorts fields.
  Proof.
    unfold fields_of. intro H. succeeded. rewrite (total_data _ _ total_totality), whole_constructors. split.
    - intros (? & ? & ? & [= <- <-] & ? & ? & ?). congruence.
    - intro. do 3 eexists. repeat split; eauto. now apply Nat.eqb_eq.
  Qed.

  Lemma total_opens s ctors v :
    constructors_of P s = Some ctors -> total s v -> exists c fields, v = VConstruct c fields /\ In c ctors.
  Proof.
    destruct s; intros [= <-]. rewrite (total_data _ _ total_totality), whole_constructors.
    intros (c & it & fields & -> & E & <- & _). exists c, fields. split; auto.
    apply filter_In. rewrite E, Nat.eqb_refl, in_seq. repeat split; [lia|]. apply nth_error_Some. congruence.
  Qed.

  Lemma size_nonneg v : forall s m,
    measure_is_on (the_measures ctx) s m = true -> total s v -> (0 <= size v (Some m))%Z.
  Proof.
    induction v as [v IH] using value_induction. intros s m On T.
    destruct v as [|c fields|]; simpl; try lia. specialize (IH _ _ eq_refl).
    unfold measure_is_on in On. destruct nth_error as [it|] eqn:It; [|lia]. apply sort_eqb_sound in On as <-.
    destruct lookup as [[constant summands]|] eqn:Row; [|lia].
    pose proof (proj1 (forallb_forall _ _) measures_checked _ (nth_error_In _ _ It)) as Checked.
    apply lookup_In, (proj1 (forallb_forall _ _) Checked) in Row. simpl in Row.
    destruct fields_of as [sorts|] eqn:Fields; [|discriminate]. apply (total_built _ _ _ _ Fields) in T.
    apply Z.add_nonneg_nonneg; [lia|]. induction summands as [|[n inner] summands IHs]; simpl; [lia|].
    apply andb_prop in Row as [Summand ?]. apply Z.add_nonneg_nonneg; auto.
    unfold is_summand in Summand. simpl in Summand. destruct (nth_error sorts n) as [s|] eqn:S; [|discriminate].
    destruct (Forall2_nth_left _ _ _ _ _ T S) as (field & Field & Total).
    rewrite (nth_error_nth _ _ _ (map_nth_error size _ _ Field)). destruct inner.
    - rewrite Forall_forall in IH. eauto using nth_error_In.
    - apply sort_eqb_sound in Summand as ->. now apply total_natural in Total as (? & -> & ?).
  Qed.

  Theorem shown_true sc goal rho :
    shown ctx (sc, goal) -> admits [] (scope_unknowns sc) (scope_hypotheses sc) rho -> (0 <= eval_at rho goal)%R.
  Proof.
    intros (supply & rest & Shown) [Sorted Hold]. eapply show_form_sound; [|exact Hold|exact Shown].
    intros [u m]. unfold in_scope, unsigned, atoms_at. simpl.
    destruct (nth_error (scope_unknowns sc) u) as [s|] eqn:S; [|discriminate].
    destruct (Forall2_nth_left _ _ _ _ _ Sorted S) as (v & -> & Total). destruct m; [eauto using size_nonneg|].
    destruct s; try discriminate. now apply total_natural in Total as (? & -> & ?).
  Qed.
End Measures.
