(** The gauge of the mean layer, which takes the place of the martingale convergence theorem.

    [gauge j x] bounds the odds that an amount [x], with [j] jumps behind it, ever passes [top] or
    makes [1 / step] jumps in all. It is concave in [x], and so strictly that a move by 1 or more
    pays for one more jump. Its tangent replaces Jensen's inequality. *)

From Coq Require Import Reals Lra.
From Mast Require Import FiniteSums.
Local Open Scope R_scope.

Definition apart (x y : R) : Prop := x + 1 <= y \/ y + 1 <= x.
Definition one_if (b : bool) : R := if b then 1 else 0.

Section Gauge.
  Variables (top step : posreal).

  Definition dome (x : R) : R := (top + 1) ^ 2 - Rmax (top + 1 - x) 0 ^ 2.
  Definition gauge (j x : R) : R := Rmin 1 (x * / top + step * (dome x + j)).

  Let top_positive := cond_pos top.
  Let step_positive := cond_pos step.
  Let inverse_positive := Rinv_0_lt_compat _ top_positive.

  Lemma dome_range x : 0 <= x -> 0 <= dome x <= 2 * (top + 1) * x.
  Proof. intro. unfold dome, Rmax. destruct Rle_dec; nra. Qed.

  Lemma dome_tangent x y jump : x <= top -> (jump = true -> apart x y) ->
    dome y + one_if jump <= dome x + 2 * (top + 1 - x) * (y - x).
  Proof.
    intros X Jump. unfold dome. rewrite (Rmax_left (top + 1 - x)) by lra.
    assert (one_if jump <= (y - x) ^ 2) by (destruct jump; [destruct Jump; simpl; auto; nra|apply pow2_ge_0]).
    assert (one_if jump <= 1) by (destruct jump; simpl; lra). unfold Rmax. destruct Rle_dec; [|lra].
    assert (1 * 1 <= (top + 1 - x) * (2 * (y - x) - (top + 1 - x))) by (apply Rmult_le_compat; lra). lra.
  Qed.

  Lemma gauge_at_most_one j x : gauge j x <= 1.
  Proof. apply Rmin_l. Qed.

  Lemma gauge_at_least j x k : 0 <= x -> k <= 1 -> k <= step * j -> k <= gauge j x.
  Proof. intros X ? ?. destruct (dome_range x X) as [? _]. apply Rmin_glb; nra. Qed.

  Lemma gauge_nonneg j x : 0 <= j -> 0 <= x -> 0 <= gauge j x.
  Proof. intros. apply gauge_at_least; nra. Qed.

  Lemma gauge_more_jumps j k x : j <= k -> gauge j x <= gauge k x.
  Proof. intro. apply Rle_min_compat_l. nra. Qed.

  Lemma gauge_tangent j x : 0 <= j -> 0 <= x -> exists slope, 0 <= slope /\
    forall y jump, (jump = true -> apart x y) -> gauge (j + one_if jump) y <= gauge j x + slope * (y - x).
  Proof.
    intros J X. unfold gauge at 2, Rmin. destruct Rle_dec as [|Below].
    - exists 0. split; [lra|]. intros y jump _. pose proof (gauge_at_most_one (j + one_if jump) y). lra.
    - assert (Top : x <= top).
      { destruct (dome_range x X) as [? _]. apply Rmult_le_reg_r with (/ top); auto. rewrite Rinv_r; nra. }
      exists (/ top + step * (2 * (top + 1 - x))). split; [nra|]. intros y jump Jump.
      eapply Rle_trans; [apply Rmin_r|].
      pose proof (Rmult_le_compat_l step _ _ (Rlt_le _ _ step_positive) (dome_tangent x y jump Top Jump)). lra.
  Qed.

  Lemma gauge_edge j x y jump :
    0 <= j -> 0 <= y <= x -> (jump = true -> apart x y) -> gauge (j + one_if jump) y <= gauge j x.
  Proof.
    intros J Y Jump. destruct (gauge_tangent j x) as (slope & ? & Tangent); try lra.
    specialize (Tangent y jump Jump). nra.
  Qed.

  Lemma gauge_rises j x y : 0 <= j -> 0 <= y <= x -> gauge j y <= gauge j x.
  Proof. intros J Y. rewrite <- (Rplus_0_r j) at 1. now apply (gauge_edge j x y false). Qed.

  (** Lost mass counts as the amount 0. *)
  Lemma gauge_average {A} (P : A -> Prop) E j c x (y : A -> R) (jump : A -> bool) :
    subdistribution P E -> 0 <= j -> 0 <= c -> 0 <= x -> E y <= x ->
    (forall a, P a -> jump a = true -> apart x (y a)) ->
    E (fun a => gauge (j + one_if (jump a)) (c + y a)) <= gauge j (c + x).
  Proof.
    intros [F Mass] J C X Mean Jump. destruct (gauge_tangent j (c + x)) as (slope & S & Tangent); try lra.
    assert (Zero : 0 <= gauge j (c + x) - slope * x).
    { pose proof (Tangent c false ltac:(easy)) as T. pose proof (gauge_nonneg (j + 0) c). simpl in T. lra. }
    apply Rle_trans with (E (fun a => gauge j (c + x) - slope * x + slope * y a)).
    - apply (expect_le F). intros a Pa. eapply Rle_trans; [apply Tangent|lra].
      intros Far%(Jump a Pa). unfold apart in *. lra.
    - rewrite (expect_plus F), (expect_constant F), (expect_scale F).
      apply (Rmult_le_compat_l _ _ _ Zero) in Mass. apply (Rmult_le_compat_l _ _ _ S) in Mean. lra.
  Qed.
End Gauge.

(** Let the number of jumps grow, and then the top. *)
Lemma below_each_gauge r x : 0 <= x -> (forall top step, r <= gauge top step 0 x) -> r <= 0.
Proof.
  intros X Below. apply le_epsilon. intros e E.
  assert (Top : 0 < 2 * (x + 1) / e) by (apply Rdiv_lt_0_compat; lra). set (top := mkposreal _ Top).
  destruct (dome_range top x X) as [Dome _].
  assert (Step : 0 < e / (2 * (dome top x + 1))) by (apply Rdiv_lt_0_compat; lra).
  set (step := mkposreal _ Step).
  eapply Rle_trans; [apply (Below top step)|]. eapply Rle_trans; [apply Rmin_r|].
  assert ((x + 1) * / top = e / 2) by (simpl; field; lra).
  assert (step * (dome top x + 1) = e / 2) by (simpl; field; lra).
  pose proof (Rinv_0_lt_compat _ (cond_pos top)). pose proof (cond_pos step). lra.
Qed.
