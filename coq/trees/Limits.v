(** Suprema between 0 and 1. Every quantity in the proof of termination is a probability, so this
    one total function serves for all limits, with no side condition. *)

From Coq Require Import Reals Lra Lia Classical.
Local Open Scope R_scope.

Section Supremum.
  Variable set : R -> Prop.
  Let clipped (r : R) : Prop := r = 0 \/ set r /\ r <= 1.

  Lemma clipped_lub : { m | is_lub clipped m }.
  Proof. apply completeness; [exists 1; intros r [|[]]; lra|exists 0; now left]. Qed.

  Definition supremum : R := proj1_sig clipped_lub.

  Lemma supremum_range : 0 <= supremum <= 1.
  Proof.
    destruct (proj2_sig clipped_lub) as [Upper Least].
    split; [apply Upper; now left|apply Least; intros r [|[]]; lra].
  Qed.

  Lemma supremum_upper r : set r -> r <= 1 -> r <= supremum.
  Proof. intros. apply (proj2_sig clipped_lub). now right. Qed.

  Lemma supremum_least b : 0 <= b -> (forall r, set r -> r <= b) -> supremum <= b.
  Proof. intros B L. apply (proj2_sig clipped_lub). intros r [->|[]]; auto. Qed.
End Supremum.

Definition limit (x : nat -> R) : R := supremum (fun r => exists n, r = x n).

Lemma limit_range x : 0 <= limit x <= 1.
Proof. apply supremum_range. Qed.

Lemma limit_upper x n : x n <= 1 -> x n <= limit x.
Proof. apply supremum_upper; eauto. Qed.

Lemma limit_least x b : 0 <= b -> (forall n, x n <= b) -> limit x <= b.
Proof. intros B L. apply supremum_least; auto. now intros r [n ->]. Qed.

Lemma limit_near x r : 0 <= x O -> r < limit x -> exists n, r < x n.
Proof.
  intros Start Below. apply NNPP. intro None.
  assert (L : forall n, x n <= r) by (intro n; apply Rnot_lt_le; eauto).
  enough (limit x <= r) by lra. apply limit_least; auto. specialize (L O). lra.
Qed.

Definition grows (x : nat -> R) : Prop := 0 <= x O /\ forall n m, (n <= m)%nat -> x n <= x m.

Lemma limit_plus_least x y b : grows x -> grows y -> (forall n, x n + y n <= b) -> limit x + limit y <= b.
Proof.
  intros [X0 X] [Y0 Y] L. apply le_epsilon. intros e E.
  destruct (limit_near x (limit x - e / 2)) as [n ?], (limit_near y (limit y - e / 2)) as [m ?]; try lra.
  specialize (X n (n + m)%nat ltac:(lia)). specialize (Y m (n + m)%nat ltac:(lia)). specialize (L (n + m)%nat).
  lra.
Qed.

(** Induction on a real bound, which falls by 1 while it is positive. *)
Lemma bound_induction (P : R -> Prop) : (forall b, (0 < b -> P (b - 1)) -> P b) -> forall b, P b.
Proof.
  intros Step b. assert (N : b <= INR (Z.to_nat (up b))).
  { rewrite INR_IZR_INZ. apply Rle_trans with (IZR (up b)); [apply Rlt_le, archimed|apply IZR_le; lia]. }
  remember (Z.to_nat (up b)) as n eqn:E. clear E. revert b N.
  induction n as [|n IH]; intros b N; apply Step; intro; [simpl in N; lra|]. rewrite S_INR in N. apply IH. lra.
Qed.

(** * For all small enough positive numbers *)

Definition for_small (P : R -> Prop) : Prop := exists most, 0 < most /\ forall e, 0 < e <= most -> P e.

Lemma for_small_always (P : R -> Prop) : (forall e, 0 < e <= 1 -> P e) -> for_small P.
Proof. exists 1. split; auto; lra. Qed.

Lemma for_small_both (P Q : R -> Prop) : for_small P -> for_small Q -> for_small (fun e => P e /\ Q e).
Proof.
  intros (a & A & PA) (b & B & QB). exists (Rmin a b). split; [now apply Rmin_pos|].
  pose proof (Rmin_l a b). pose proof (Rmin_r a b). split; [apply PA|apply QB]; lra.
Qed.

Lemma for_small_weaken (P Q : R -> Prop) : for_small P -> (forall e, 0 < e <= 1 -> P e -> Q e) -> for_small Q.
Proof.
  intros (most & ? & H)%(for_small_both (fun e => 0 < e <= 1)) W; [|now apply for_small_always].
  exists most. split; auto. intros e []%H. auto.
Qed.

Lemma for_small_if (C : Prop) (P : R -> Prop) : (C -> for_small P) -> for_small (fun e => C -> P e).
Proof.
  intro H. destruct (classic C) as [Yes|No]; [apply (for_small_weaken _ _ (H Yes))|apply for_small_always];
    tauto.
Qed.

Lemma for_small_witness (P : R -> Prop) : for_small P -> exists e, 0 < e <= 1 /\ P e.
Proof.
  intros (most & ? & H)%(for_small_both (fun e => 0 < e <= 1)); [|now apply for_small_always].
  exists most. apply H. lra.
Qed.

(** What holds of [e] gives the goal for [k * e]. *)
Lemma for_small_scale k (P Q : R -> Prop) :
  0 < k -> for_small P -> (forall e, 0 < e <= 1 -> P e -> Q (k * e)) -> for_small Q.
Proof.
  intros K H W. destruct (for_small_weaken _ _ H W) as (most & ? & All).
  exists (k * most). split; [nra|]. intros e E. assert (Back : k * (e / k) = e) by (field; lra).
  rewrite <- Back. apply All. nra.
Qed.

Lemma for_small_each {A} (P : A -> R -> Prop) l :
  (forall a, List.In a l -> for_small (P a)) -> for_small (fun e => forall a, List.In a l -> P a e).
Proof.
  induction l as [|first l IH]; simpl; intro H; [now apply for_small_always|].
  eapply for_small_weaken; [apply for_small_both; [apply (H first)|apply IH]; auto|].
  intros e _ [? ?] a [<-|]; auto.
Qed.
