(** The laws of [expect]: it is linear, and grows with the payment and with the fuel. Each is by
    induction on the fuel. *)

From Coq Require Import List ZArith QArith Reals Qreals Lra Lia Classical_Prop FunctionalExtensionality.
From Mast Require Import Spec FormFacts FiniteSums Passing.
Import ListNotations.
Local Open Scope R_scope.

Lemma sum_at_most {A} (f g : A -> R) l : (forall a, In a l -> f a <= g a) -> sum f l <= sum g l.
Proof. induction l; simpl; intro H; [lra|]. apply Rplus_le_compat; auto. Qed.

Lemma sum_combination {A} k (f g h : A -> R) l :
  (forall a, h a = k * f a + g a) -> sum h l = k * sum f l + sum g l.
Proof. intro H. induction l as [|a l IH]; simpl; rewrite ?IH, ?H; ring. Qed.

Lemma sum_of_constant {A} k (l : list A) : sum (fun _ => k) l = INR (length l) * k.
Proof. induction l as [|a l IH]; cbn [length]; rewrite ?S_INR; simpl; rewrite ?IH; ring. Qed.

Lemma odds_positive {A} (arms : list (Q * A)) arm :
  is_distribution (map fst arms) = true -> In arm arms -> 0 < Q2R (fst arm).
Proof.
  intros [H _]%andb_prop I. apply (in_map fst), (proj1 (forallb_forall _ _) H) in I.
  rewrite <- RMicromega.Q2R_0. apply Qlt_Rlt, Qnot_le_lt. intros L%Qle_bool_iff. now rewrite L in I.
Qed.

Lemma odds_total {A} (arms : list (Q * A)) k :
  is_distribution (map fst arms) = true -> sum (fun arm => Q2R (fst arm) * k) arms = k.
Proof.
  intros [_ H%Qeq_bool_R]%andb_prop. transitivity (Q2R 1 * k); [rewrite <- H|rewrite Q2R_whole; ring].
  clear H. induction arms as [|arm arms IH]; simpl; rewrite ?IH, ?Q2R_plus, ?Q2R_whole; ring.
Qed.

Lemma indicator_cases set v : set v /\ indicator set v = 1 \/ ~ set v /\ indicator set v = 0.
Proof.
  unfold indicator. destruct Rlogic.sig_not_dec as [H|H]; auto. left. split; auto. now apply NNPP.
Qed.

Lemma indicator_range set v : 0 <= indicator set v <= 1.
Proof. unfold indicator. destruct Rlogic.sig_not_dec; lra. Qed.

Definition paid (f : value -> R) : Prop := forall v, 0 <= f v.

Section Expectations.
  Variable P : program.

  Definition is_proper_action (a : action) : Prop :=
    match a with
    | Tosses arms => is_distribution (map fst arms) = true
    | Draws count => 0 < INR count
    | _ => True
    end.

  Lemma action_proper env t a : action_of P env t = Some a -> is_proper_action a.
  Proof. unfold action_of. intro H. succeeded; simpl; auto. apply lt_0_INR. lia. Qed.

  (** Splits on what the term does first. *)
  Ltac by_action :=
    cbn [expect];
    match goal with |- context [action_of P ?env ?t] =>
      pose proof (action_proper env t) as Proper;
      destruct (action_of P env t) as [[v|inner u|inner u|x bound body|arms|count]|];
      try specialize (Proper _ eq_refl); simpl in Proper
    end.

  Lemma mean_at_most a b n : 0 < n -> a <= b -> a / n <= b / n.
  Proof. intros. apply Rmult_le_compat_r; auto. now apply Rlt_le, Rinv_0_lt_compat. Qed.

  Lemma expect_combination k p q fuel : forall env t f g,
    expect P (k * p + q) fuel env t (fun v => k * f v + g v)
    = k * expect P p fuel env t f + expect P q fuel env t g.
  Proof.
    induction fuel as [|fuel IH]; intros env t f g; [simpl; ring|]. by_action; rewrite ?IH; try ring.
    - rewrite <- IH. f_equal. extensionality v. apply IH.
    - apply sum_combination. intro. rewrite IH. ring.
    - erewrite sum_combination by (intro; reflexivity). unfold Rdiv. ring.
  Qed.

  Lemma expect_nothing fuel env t : expect P 0 fuel env t (fun _ => 0) = 0.
  Proof.
    pose proof (expect_combination 1 0 0 fuel env t (fun _ => 0) (fun _ => 0)) as H.
    cbv beta in H. replace (1 * 0 + 0) with 0 in H by ring. lra.
  Qed.

  Lemma expect_price price fuel env t f :
    expect P price fuel env t f = price * expect P 1 fuel env t (fun _ => 0) + expect P 0 fuel env t f.
  Proof. rewrite <- expect_combination. f_equal; [|extensionality v]; ring. Qed.

  Lemma expect_monotone p q fuel : p <= q -> forall env t f g,
    (forall v, f v <= g v) -> expect P p fuel env t f <= expect P q fuel env t g.
  Proof.
    intro L. induction fuel as [|fuel IH]; intros env t f g H; [simpl; lra|]. by_action; auto; try lra.
    - apply Rplus_le_compat; auto.
    - apply sum_at_most. intros arm I. apply Rmult_le_compat_l; eauto using Rlt_le, odds_positive.
    - apply mean_at_most, sum_at_most; auto.
  Qed.

  Lemma expect_paid price fuel env t f : 0 <= price -> paid f -> 0 <= expect P price fuel env t f.
  Proof. intros. rewrite <- (expect_nothing fuel env t) at 1. now apply expect_monotone. Qed.

  Lemma expect_rising price : 0 <= price -> forall n m env t f g,
    (n <= m)%nat -> paid g -> (forall v, f v <= g v) -> expect P price n env t f <= expect P price m env t g.
  Proof.
    intro Price. induction n as [|n IH]; intros m env t f g L G H; [now apply expect_paid|].
    destruct m as [|m]; [lia|]. apply le_S_n in L. by_action; auto; try lra.
    - apply Rplus_le_compat_l; auto.
    - apply IH; auto. intro. now apply expect_paid.
    - apply sum_at_most. intros arm I. apply Rmult_le_compat_l; eauto using Rlt_le, odds_positive.
    - apply mean_at_most, sum_at_most; auto.
  Qed.

  Lemma expect_at_most_one fuel : forall env t f, (forall v, f v <= 1) -> expect P 0 fuel env t f <= 1.
  Proof.
    induction fuel as [|fuel IH]; intros env t f H; [simpl; lra|].
    by_action; rewrite ?Rplus_0_l; auto; try lra.
    - rewrite <- (odds_total arms 1) by auto. apply sum_at_most. intros arm I.
      apply Rmult_le_compat_l; eauto using Rlt_le, odds_positive.
    - apply Rle_trans with (sum (fun _ => 1) (seq 0 count) / INR count);
        [apply mean_at_most, sum_at_most; auto|].
      rewrite sum_of_constant, seq_length. right. field. lra.
  Qed.

  Lemma returns_in_weaken env t (set wider : value -> Prop) :
    returns_in P env t set -> (forall v, set v -> wider v) -> returns_in P env t wider.
  Proof.
    intros H W p L. destruct (H p L) as [fuel F]. exists fuel.
    eapply Rlt_le_trans, expect_monotone; [exact F|lra|]. intro v.
    destruct (indicator_cases set v) as [[? ->]|[? ->]], (indicator_cases wider v) as [[? ->]|[N ->]];
      try lra.
    destruct N; auto.
  Qed.

  (** What surely returns in a set has no chance, at any fuel, of returning outside it. *)
  Lemma nothing_outside env t set fuel :
    returns_in P env t set -> expect P 0 fuel env t (fun v => 1 - indicator set v) <= 0.
  Proof.
    intro H. set (outside v := 1 - indicator set v). apply Rnot_lt_le. intro L.
    destruct (H (1 - expect P 0 fuel env t outside)) as [more M]; [lra|].
    assert (paid outside /\ paid (indicator set)) as [O I]
      by (split; intro v; unfold outside; pose proof (indicator_range set v); lra).
    assert (Rising := fun n f N F => expect_rising 0 (Rle_refl 0) n (fuel + more) env t f f N F (fun _ => Rle_refl _)).
    pose proof (Rising fuel outside ltac:(lia) O). pose proof (Rising more _ ltac:(lia) I).
    pose proof (expect_combination 1 0 0 (fuel + more) env t outside (indicator set)) as Sum.
    replace (1 * 0 + 0) with 0 in Sum by ring.
    enough (expect P 0 (fuel + more) env t (fun v => 1 * outside v + indicator set v) <= 1) by lra.
    apply expect_at_most_one. intro. unfold outside. lra.
  Qed.

  Lemma expect_finite fuel : forall env t, finite_sum (fun _ => True) (expect P 0 fuel env t).
  Proof.
    induction fuel as [|fuel IH]; intros env t; [now apply no_term|].
    eapply finite_sum_ext; [|intro f; cbn [expect]; reflexivity]. by_action; try apply IH.
    - now apply finite_sum_point.
    - eapply finite_sum_ext; [apply IH|intro; apply Rplus_0_l].
    - apply (finite_sum_bind _ _ _ (fun v => expect P 0 fuel ((x, v) :: env) body) (IH env bound)). auto.
    - pose proof (fun arm => odds_positive arms arm Proper) as Odds. clear Proper.
      induction arms as [|arm arms Rest]; [now apply no_term|]. simpl in *.
      apply finite_sum_plus; [apply finite_sum_scale|apply Rest]; auto using Rlt_le.
    - eapply finite_sum_ext; [|intro; apply Rmult_comm].
      apply finite_sum_scale, finite_sum_sum; auto using Rlt_le, Rinv_0_lt_compat.
    - now apply no_term.
  Qed.

  (** So its expectations are sums over that set alone. *)
  Lemma finite_within env t set fuel : returns_in P env t set -> finite_sum set (expect P 0 fuel env t).
  Proof.
    intros H%(nothing_outside _ _ _ fuel).
    induction (expect_finite fuel env t) as [E Z|E p v rest Odds _ F IH Z].
    - now apply no_term.
    - rewrite Z in H. assert (0 <= rest (fun v => 1 - indicator set v)).
      { apply (expect_nonneg F). intros w _. pose proof (indicator_range set w). lra. }
      destruct (indicator_cases set v) as [[? I]|[_ I]]; rewrite I in H.
      + apply (one_more _ _ p v rest); auto. apply IH. lra.
      + apply (finite_sum_ext (E := rest)); [apply IH; lra|]. intro. rewrite Z. replace p with 0 by lra. ring.
  Qed.
End Expectations.
