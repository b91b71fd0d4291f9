(** A measure of a total value is not negative, by induction on the value. So what evidence shows
    is true of all total values that meet the hypotheses. *)

From Coq Require Import List ZArith Reals Lia Bool.
From Mast Require Import Spec Forms FormFacts Sorts Logic TreeSemantics Lists Passing Model.
Import ListNotations.

Definition parts_of (v : value) : list value :=
  match v with VNumber _ => [] | VConstruct _ parts | VClosure _ parts => parts end.

Lemma value_induction (P : value -> Prop) : (forall v, Forall P (parts_of v) -> P v) -> forall v, P v.
Proof.
  intro H. fix IH 1. intros [n|c parts|t parts]; apply H; simpl; [|induction parts..]; constructor; auto.
Qed.

Lemma sort_eqb_sound : forall a b, sort_eqb a b = true -> a = b.
Proof.
  fix IH 1. intros [| |d xs|a1 a2|m|xs] [| |e ys|b1 b2|n|ys]; try discriminate; simpl; [reflexivity..| | | |].
  - intros [->%Nat.eqb_eq H]%andb_prop. f_equal. revert ys H.
    induction xs as [|x xs IHxs]; intros [|y ys]; try discriminate; auto.
    intros [H ?]%andb_prop. f_equal; auto.
  - intros [? ?]%andb_prop. f_equal; auto.
  - now intros ->%Nat.eqb_eq.
  - intro H. f_equal. revert ys H.
    induction xs as [|[t kept] xs IHxs]; intros [|[u others] ys]; try discriminate; auto.
    intros [[Same%Nat.eqb_eq H]%andb_prop ?]%andb_prop. simpl in Same, H. f_equal; [f_equal|]; auto.
    clear - IH H.
    revert others H. induction kept as [|[s|] kept IHkept]; intros [|[other|] others]; try discriminate; auto;
      intros [H ?]%andb_prop; repeat f_equal; auto.
Qed.

Section Measures.
  Context {W : setting}.
  Notation P := (the_program ctx).

  Lemma total_natural v : total SNat v <-> exists n, v = VNumber n /\ (0 <= n)%Z.
  Proof. apply (total_nat _ _ total_totality). Qed.

  Lemma total_integer v : total SInt v <-> exists n, v = VNumber n.
  Proof. apply (total_int _ _ total_totality). Qed.

  Lemma total_number s v : is_number s = true -> total s v -> exists n, v = VNumber n.
  Proof.
    destruct s; try discriminate; intros _; [intros (n & ? & _)%total_natural; eauto|apply total_integer].
  Qed.

  Lemma total_built s c sorts fields :
    fields_of P s c = Some sorts -> total s (value_built s c fields) <-> Forall2 total sorts fields.
  Proof.
    destruct s as [| |data arguments| | |lambdas]; try discriminate; cbn; intro H.
    - succeeded. rewrite (total_data _ _ total_totality), whole_constructors. split.
      + intros (? & ? & ? & [= <- <-] & ? & ? & ?). congruence.
      + intro. do 3 eexists. repeat split; eauto. now apply Nat.eqb_eq.
    - unfold option_map in H. succeeded. rewrite (total_closures _ _ total_totality). split; [|eauto 6].
      intros (? & ? & ? & [= <- <-] & ? & ?). congruence.
  Qed.

  Lemma total_opens s ctors v :
    constructors_of P s = Some ctors -> total s v ->
    exists c fields, v = value_built s c fields /\ In c ctors.
  Proof.
    destruct s; intros [= <-].
    - rewrite (total_data _ _ total_totality), whole_constructors.
      intros (c & it & fields & -> & E & <- & _). exists c, fields. split; auto.
      apply filter_In. rewrite E, Nat.eqb_refl, in_seq. repeat split; [lia|]. apply nth_error_Some.
      congruence.
    - rewrite (total_closures _ _ total_totality).
      intros (t & ? & kept & -> & Row%lookup_In%(in_map fst) & _).
      now exists t, kept.
  Qed.

  Lemma total_has_parts s c sorts v :
    fields_of P s c = Some sorts -> total s v -> exists d, v = value_built s d (parts_of v).
  Proof.
    intros Fields T. assert (exists ctors, constructors_of P s = Some ctors) as [ctors All]
      by (destruct s; try discriminate; simpl; eauto).
    destruct (total_opens _ _ _ All T) as (d & ? & -> & _). exists d. unfold value_built.
    now destruct is_closures.
  Qed.

  Definition has_natural_sizes (v : value) : Prop :=
    forall s m, measure_is_on (the_measures ctx) s m = true -> total s v -> (0 <= size v (Some m))%Z.

  Lemma summands_nonneg sorts fields summands :
    Forall has_natural_sizes fields -> forallb (is_summand (the_measures ctx) sorts) summands = true ->
    Forall2 total sorts fields -> (0 <= add_summands (map size fields) summands)%Z.
  Proof.
    intros Sizes Row T. induction summands as [|[n inner] summands IH]; simpl; [lia|].
    apply andb_prop in Row as [Summand ?]. apply Z.add_nonneg_nonneg; auto.
    unfold is_summand in Summand. simpl in Summand.
    destruct (nth_error sorts n) as [s|] eqn:S; [|discriminate].
    destruct (Forall2_nth_left _ _ _ _ _ T S) as (field & Field & Total).
    rewrite (nth_error_nth _ _ _ (map_nth_error size _ _ Field)). destruct inner.
    - rewrite Forall_forall in Sizes. eapply Sizes; eauto using nth_error_In.
    - apply sort_eqb_sound in Summand as ->. now apply total_natural in Total as (? & -> & ?).
  Qed.

  Lemma size_nonneg v : forall s m,
    measure_is_on (the_measures ctx) s m = true -> total s v -> (0 <= size v (Some m))%Z.
  Proof.
    induction v as [v IH] using value_induction. intros s m On T.
    destruct v as [|c fields|c fields]; simpl in *; [lia|..].
    all: unfold measure_is_on in On; destruct nth_error as [it|] eqn:It; [|lia].
    all: apply sort_eqb_sound in On as <-.
    all: destruct lookup as [[constant summands]|] eqn:Row; [|lia].
    all: pose proof (proj1 (forallb_forall _ _) measures_checked _ (nth_error_In _ _ It)) as Checked.
    all: apply lookup_In, (proj1 (forallb_forall _ _) Checked) in Row; simpl in Row.
    all: destruct fields_of as [sorts|] eqn:Fields; [|discriminate].
    all: apply Z.add_nonneg_nonneg; [lia|]; apply (summands_nonneg sorts); auto.
    all: apply (total_built _ _ _ _ Fields); destruct (total_has_parts _ _ _ _ Fields T) as [d Built].
    all: unfold value_built in *; destruct is_closures; now try discriminate Built.
  Qed.

  Theorem shown_true sc goal rho :
    shown ctx (sc, goal) -> admits [] (scope_unknowns sc) (scope_hypotheses sc) rho ->
    (0 <= eval_at rho goal)%R.
  Proof.
    intros (supply & rest & Shown) [Sorted Hold]. eapply show_form_sound; [|exact Hold|exact Shown].
    intros [u m]. unfold in_scope, unsigned, atoms_at. simpl.
    destruct (nth_error (scope_unknowns sc) u) as [s|] eqn:S; [|discriminate].
    destruct (Forall2_nth_left _ _ _ _ _ Sorted S) as (v & -> & Total).
    destruct m; [eauto using size_nonneg|].
    destruct s; try discriminate. now apply total_natural in Total as (? & -> & ?).
  Qed.
End Measures.
