(** The listed runs are runs that [expect] counts: together they pay no more than it gives. By
    induction on the fuel, from any point of a run. *)

From Coq Require Import List ZArith QArith Reals Qreals Lra.
From Mast Require Import Spec FormFacts Expectations Enumeration.
Import ListNotations.
Local Open Scope R_scope.

Lemma sum_flat_map {A B} (f : B -> R) (g : A -> list B) l :
  sum f (flat_map g l) = sum (fun a => sum f (g a)) l.
Proof. induction l as [|a l IH]; simpl; [|rewrite <- IH; induction (g a); simpl]; lra. Qed.

Section Payments.
  Variables (P : program) (price : R).
  Hypothesis Price : 0 <= price.

  (** What a run so far pays in all, if the rest of it pays so much. [Rabs] spares us a lemma that
      odds are positive. *)
  Definition pays (s : trail) (rest : R) :
    R := Rabs (Q2R (trail_odds s)) * (price * INR (trail_calls s) + rest).

  Definition payment (f : value -> R) (r : listed) : R :=
    match snd r with Some v => pays (fst r) (f v) | None => 0 end.

  Lemma pays_nonneg s rest : 0 <= rest -> 0 <= pays s rest.
  Proof. intro. pose proof (pos_INR (trail_calls s)). apply Rmult_le_pos; [apply Rabs_pos|nra]. Qed.

  Lemma take_step_pays f s odds calls next rest : 0 <= Q2R odds -> 0 <= rest ->
    (forall s, sum (payment f) (next s) <= pays s rest) ->
    sum (payment f) (take_step s odds calls next) <= Q2R odds * pays s (price * INR calls + rest).
  Proof.
    intros Odds Rest Next. unfold take_step. destruct (steps_left s).
    - pose proof (pos_INR calls). apply Rmult_le_pos, pays_nonneg; auto. nra.
    - eapply Rle_trans; [apply Next|]. unfold pays. cbn [trail_odds trail_calls].
      rewrite Q2R_red, Q2R_mult, Rabs_mult, (Rabs_pos_eq _ Odds), plus_INR. right. ring.
  Qed.

  Lemma pays_on_average {A} s (odds rest : A -> R) l : sum odds l = 1 ->
    sum (fun a => odds a * pays s (rest a)) l = pays s (sum (fun a => odds a * rest a) l).
  Proof.
    intro One. unfold pays at 2. rewrite <- (Rmult_1_r (price * _)), <- One. clear One. unfold pays.
    induction l as [|a l IH]; simpl; rewrite ?IH; ring.
  Qed.

  Theorem runs_are_expected fuel : forall env t f s, paid f ->
    sum (payment f) (runs P fuel env t s) <= pays s (expect P price fuel env t f).
  Proof.
    assert (forall s rest, 0 <= rest -> 0 + 0 <= pays s rest) as Nothing
      by (intros; rewrite Rplus_0_l; now apply pays_nonneg).
    induction fuel as [|fuel IH]; intros env t f s F; [apply Nothing, Rle_refl|]. cbn [runs].
    destruct is_too_rare; [now apply Nothing, expect_paid|]. cbn [expect].
    pose proof (action_proper P env t) as Proper.
    assert (forall odds calls env t, 0 <= Q2R odds ->
              sum (payment f) (take_step s odds calls (runs P fuel env t))
              <= Q2R odds * pays s (price * INR calls + expect P price fuel env t f)) as Step
      by auto using take_step_pays, expect_paid.
    destruct (action_of P env t) as [[v|inner u|inner u|x bound body|arms|count]|];
      try specialize (Proper _ eq_refl); rewrite ?sum_flat_map.
    - right. apply Rplus_0_r.
    - destruct is_application; auto.
      eapply Rle_trans; [apply Step|]; rewrite Q2R_whole; simpl INR; rewrite ?Rmult_0_r, ?Rplus_0_l; lra.
    - eapply Rle_trans; [apply Step|]; rewrite Q2R_whole; simpl INR; rewrite ?Rmult_1_r; lra.
    - eapply Rle_trans, IH; [|intro; now apply expect_paid]. apply sum_at_most.
      intros [r [v|]] _; [now apply IH|right; apply Rplus_0_r].
    - rewrite <- (pays_on_average s (fun arm => Q2R (fst arm))).
      + apply sum_at_most. intros arm Arm. eapply Rle_trans; [apply Step; eauto using Rlt_le, odds_positive|].
        simpl INR. rewrite Rmult_0_r, Rplus_0_l. lra.
      + rewrite <- (odds_total arms 1 Proper). clear. induction arms; simpl; lra.
    - simpl in Proper. assert (Q2R (/ inject_Z (Z.of_nat count)) = / INR count) as Odds.
      { rewrite Q2R_inv, Q2R_inject, <- INR_IZR_INZ; auto. intros Zero%Qeq_eqR.
        rewrite Q2R_inject, Q2R_whole, <- INR_IZR_INZ in Zero. lra. }
      replace (_ / INR count) with (sum (fun u => / INR count * f (VNumber (Z.of_nat u))) (seq 0 count))
        by (induction (seq 0 count); simpl; lra).
      rewrite <- pays_on_average by (rewrite sum_of_constant, seq_length; field; lra).
      apply sum_at_most. intros u _. eapply Rle_trans.
      + apply take_step_pays with (rest := f (VNumber (Z.of_nat u))); auto; [|right; apply Rplus_0_r].
        rewrite Odds. now apply Rlt_le, Rinv_0_lt_compat.
      + simpl INR. rewrite Odds, Rmult_0_r, Rplus_0_l. lra.
    - apply pays_nonneg, Rle_refl.
  Qed.
End Payments.
