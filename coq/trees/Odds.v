(** Coins and draws: they are distributions, and each outcome has its weight. *)

From Coq Require Import List ZArith QArith Reals Qreals Sorted Lra Lia.
From Mast Require Import Spec FormFacts FiniteSums TreeSemantics.
Import ListNotations.
Local Open Scope R_scope.

(** * Coins *)

Lemma odds_positive odds : is_distribution odds = true -> Forall (fun p => 0 < Q2R p) odds.
Proof.
  intros [H _]%andb_prop. rewrite forallb_forall in H. apply Forall_forall. intros p N%H.
  rewrite <- (Q2R_whole 0). apply Qlt_Rlt, Qnot_le_lt. intros L%Qle_bool_iff. now rewrite L in N.
Qed.

Lemma toss_mass odds : is_distribution odds = true -> toss odds (fun _ => 1) = 1.
Proof.
  intros [_ H%Qeq_bool_R]%andb_prop. rewrite Q2R_whole in H. rewrite <- H at 1. clear.
  induction odds as [|p odds IH]; simpl; [now rewrite Q2R_whole|rewrite Q2R_plus, IH; ring].
Qed.

Lemma toss_finite odds :
  Forall (fun p => 0 < Q2R p) odds -> finite_sum (fun arm => arm < length odds)%nat (toss odds).
Proof.
  induction 1 as [|p odds ? _ IH]; [now apply no_term|].
  apply (one_more _ _ (Q2R p) O (fun f => toss odds (fun i => f (S i)))); simpl; auto; [lra|lia|].
  apply (finite_sum_bind _ _ _ (fun i f => f (S i)) IH). intros. apply finite_sum_point. lia.
Qed.

Lemma toss_subdistribution odds :
  is_distribution odds = true -> subdistribution (fun arm => arm < length odds)%nat (toss odds).
Proof. split; [now apply toss_finite, odds_positive|now apply Req_le, toss_mass]. Qed.

Lemma toss_one_arm odds arm f : Forall (fun p => 0 < Q2R p) odds -> (arm < length odds)%nat ->
  (forall i, (i < length odds)%nat -> 0 <= f i) -> Q2R (nth arm odds 1%Q) * f arm <= toss odds f.
Proof.
  intro H; revert arm f. induction H as [|p odds ? H IH]; simpl; intros [|arm] f L N; try lia.
  - enough (0 <= toss odds (fun i => f (S i))) by lra.
    apply (expect_nonneg (toss_finite _ H)). intros; apply N; lia.
  - assert (0 <= Q2R p * f O) by (apply Rmult_le_pos; [lra|apply N; lia]).
    enough (Q2R (nth arm odds 1%Q) * f (S arm) <= toss odds (fun i => f (S i))) by lra.
    apply (IH arm (fun i => f (S i))); [|intros; apply N]; lia.
Qed.

(** * Sums over a range of integers *)

Definition sum_between (low high : Z) (f : Z -> R) : R :=
  sum (fun u => f (Z.of_nat u)) (seq (Z.to_nat low) (Z.to_nat high - Z.to_nat low)).

Lemma sum_between_finite low high :
  (0 <= low)%Z -> finite_sum (fun u => low <= u < high)%Z (sum_between low high).
Proof. intro. apply finite_sum_sum. intros u ?%in_seq. lia. Qed.

Lemma sum_between_split low middle high f : (0 <= low <= middle)%Z -> (middle <= high)%Z ->
  sum_between low high f = sum_between low middle f + sum_between middle high f.
Proof.
  intros. unfold sum_between.
  replace (Z.to_nat high - Z.to_nat low)%nat
    with (Z.to_nat middle - Z.to_nat low + (Z.to_nat high - Z.to_nat middle))%nat by lia.
  rewrite seq_app. replace (Z.to_nat low + _)%nat with (Z.to_nat middle) by lia.
  induction (seq (Z.to_nat low) _) as [|u l IH]; simpl; [|rewrite IH]; ring.
Qed.

Lemma sum_between_differences low high G :
  (0 <= low <= high)%Z -> sum_between low high (fun u => G (u + 1)%Z - G u) = G high - G low.
Proof.
  intro. unfold sum_between. remember (Z.to_nat high - Z.to_nat low)%nat as count eqn:E.
  replace (G high - G low) with (G (Z.of_nat (Z.to_nat low + count)) - G (Z.of_nat (Z.to_nat low)))
    by (do 2 f_equal; lia).
  clear. generalize (Z.to_nat low). induction count as [|count IH]; intro first; simpl.
  - rewrite Nat.add_0_r. ring.
  - rewrite IH, Nat.add_succ_comm, Nat2Z.inj_succ. unfold Z.succ. ring.
Qed.

Lemma sum_between_mass low high : (0 <= low <= high)%Z -> mass (sum_between low high) = IZR high - IZR low.
Proof.
  intro H. rewrite <- (sum_between_differences low high IZR H).
  apply (expect_ext (sum_between_finite low high (proj1 H))). intros. rewrite plus_IZR. ring.
Qed.

(** * Draws *)

Lemma uniformly_sum bound f : uniformly bound f = / IZR bound * sum_between 0 bound f.
Proof. unfold uniformly, sum_between. simpl. rewrite Nat.sub_0_r. apply Rmult_comm. Qed.

Lemma uniformly_mass bound : (1 <= bound)%Z -> uniformly bound (fun _ => 1) = 1.
Proof.
  intro H. rewrite uniformly_sum. fold (mass (sum_between 0 bound)). rewrite sum_between_mass by lia.
  apply IZR_le in H. field; lra.
Qed.

Lemma uniformly_subdistribution bound :
  (1 <= bound)%Z -> subdistribution (fun u => 0 <= u < bound)%Z (uniformly bound).
Proof.
  split; [|now apply Req_le, uniformly_mass]. eapply finite_sum_ext; [|apply uniformly_sum].
  apply finite_sum_scale; [|now apply sum_between_finite]. apply Rlt_le, Rinv_0_lt_compat, IZR_lt. lia.
Qed.

Lemma uniformly_outside bound low high : (0 <= low < high)%Z -> (high <= bound)%Z ->
  uniformly bound (fun u => if ((low <=? u) && (u <? high))%Z%bool then 0 else 1)
    = 1 - (IZR high - IZR low) / IZR bound.
Proof.
  intros L H. set (f u := if ((low <=? u) && (u <? high))%Z%bool then 0 else 1).
  assert (Level : forall a b k, (0 <= a <= b)%Z -> (forall u, (a <= u < b)%Z -> f u = k) ->
    sum_between a b f = k * (IZR b - IZR a)).
  { intros a b k A E. pose proof (sum_between_finite a b (proj1 A)) as F.
    now rewrite (expect_ext F _ _ E), (expect_constant F), sum_between_mass. }
  rewrite uniformly_sum, (sum_between_split 0 low), (sum_between_split low high) by lia.
  rewrite (Level 0%Z low 1), (Level low high 0), (Level high bound 1); try lia;
    [field; apply not_0_IZR; lia|..];
    intros u U; unfold f; destruct (Z.leb_spec low u), (Z.ltb_spec u high); auto; lia.
Qed.

Lemma last_cons {A} (l : list A) a d : last (a :: l) d = last l a.
Proof. revert a d; induction l as [|b l IH]; intros; auto. now rewrite (IH b a), <- (IH b d). Qed.

Lemma sorted_last low stops : Sorted Z.le (low :: stops) -> (low <= last stops low)%Z.
Proof.
  revert low; induction stops as [|stop stops IH]; intros low [S L]%Sorted_inv; [simpl; lia|].
  rewrite last_cons. apply IH in S. apply HdRel_inv in L. lia.
Qed.

Lemma piece_of_between low stops piece u : Sorted Z.le (low :: stops) -> (0 <= low)%Z ->
  (nth piece (low :: stops) 0 <= u < nth piece stops 0)%Z ->
  piece_of stops u = piece /\ (low <= u < last stops low)%Z.
Proof.
  revert low piece; induction stops as [|stop stops IH]; intros low piece [S L]%Sorted_inv P U.
  - destruct piece as [|[|]]; simpl in U; lia.
  - rewrite last_cons. apply HdRel_inv in L. cbn [piece_of]. destruct piece as [|piece].
    + apply sorted_last in S. simpl in U. destruct (Z.ltb_spec u stop); lia.
    + destruct (IH stop piece S ltac:(lia) U). destruct (Z.ltb_spec u stop); lia.
Qed.

Lemma stops_at_eq {Val Note} {M : model Val Note} rho cuts stops :
  map (eval_at rho) cuts = map IZR (0%Z :: stops) -> stops_at rho cuts = stops.
Proof.
  destruct cuts as [|first cuts]; [discriminate|]. intros [= _ E]. unfold stops_at; simpl.
  rewrite <- (map_map (eval_at rho) Int_part), E, map_map. rewrite <- (map_id stops) at 2.
  apply map_ext. intro n. unfold Int_part. rewrite <- (tech_up (IZR n) (n + 1)); rewrite ?plus_IZR; lia || lra.
Qed.
