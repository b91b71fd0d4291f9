(** The mean layer. For a doubt [d], a node with the amount [A], and any [c >= 0] that waits above:

      [d + E (gauge j (c + W)) <= gauge j (c + A)]

    For large [j] the gauge is 1, and this says that [d] is at most the probability of not ending.
    From [j + 1] to [j]: below a jump there is no excess, so the largest excess is a doubt about the
    calls that stay live, and hence 0. For [j = 0] the right side is as small as we like. *)

From Coq Require Import List Reals Lra.
From Mast Require Import Spec Lists Forms Certificate Trees FiniteSums TreeSemantics Limits Positions Doubts.
From Mast Require Import Demands DemandFacts Accounts Shares Bounds Layers LiveCalls Gauge MeanAccounts.
Import ListNotations.
Local Open Scope R_scope.

Section MeanLayer.
  Context {Val Note : Type} {M : model Val Note} {T : trees Val Note} {Layer : mean_layer T}.
  Implicit Type x : position Val Note.

  Section Gauged.
    Variables (top step : posreal) (d : position Val Note -> R).
    Hypothesis D : doubt (live_at own live) d.
    Notation gauge := (gauge top step).

    Definition load (j c : R) (it : account) x : R := d x + at_last x (fun o => gauge j (c + back_at it x o)).

    Definition gauged (j : R) x : Prop :=
      forall it handed before c, held it x handed before -> 0 <= c ->
        load j c it x <= gauge j (c + amount_at it x handed).

    (** The same up to [slack], where a node that jumps may count its jump. *)
    Definition nearly_gauged (j slack : R) x : Prop :=
      forall it handed before c, held it x handed before -> 0 <= c ->
        load j c it x <= slack + gauge (j + one_if (jumps it (node_at x))) (c + amount_at it x handed).

    Lemma gauge_at_last {j c it x handed before} : 0 <= j -> 0 <= c -> held it x handed before ->
      at_last x (fun o => gauge j (c + back_at it x o)) <= gauge j (c + amount_at it x handed).
    Proof.
      intros J C H. destruct (held_amount H) as [[A _] _]. apply limit_least; [apply gauge_nonneg; lra|].
      intro n.
      pose proof (gauge_average top step _ _ j c _ (back_at it x) (fun _ => false)
                    (result_subdistribution n (proj1 H)) J C A (proj2 (held_bound n H)) ltac:(easy)) as Average.
      simpl in Average. now rewrite Rplus_0_r in Average.
    Qed.

    Lemma gauge_held {j c it x handed} : 0 <= j -> 0 <= c -> held it x handed handed ->
      gauge (j + one_if (jumps it (node_at x))) (c + amount_at it x handed) <= gauge j (c + handed).
    Proof.
      intros J C [A Jump]%held_amount. apply gauge_edge; try lra. intros Far%Jump. unfold apart in *. lra.
    Qed.

    (** On average the children's gauges are at most the node's. A live callee takes its part. *)
    Lemma gauge_onward {j c slack it x handed before} :
      0 <= j -> 0 <= c -> held it x handed before -> is_return (node_at x) = false ->
      let is_live := is_live (live (state_id x)) (node_at x) in
      (is_live = true -> nearly_gauged j slack (called x)) ->
      exists share, (forall o, goes_by x o -> exists before, held it (next x o) (share o) before) /\
      forall fuel,
        onward fuel x (fun o =>
          gauge (j + one_if (jumps it (node_at (next x o)))) (c + amount_at it (next x o) (share o)))
        <= (if is_live then slack - d (called x) else 0) + gauge j (c + amount_at it x handed).
    Proof.
      intros J C H Ret. cbv zeta. intro Callee. pose proof (proj1 H) as X.
      destruct (held_step H Ret) as (share & Fair & Delegates & Next). exists share. split; [eauto|].
      intro fuel. pose proof (onward_finite fuel X) as F. unfold delegates in Delegates. destruct is_live eqn:Live.
      - destruct (Delegates eq_refl) as (its & kept & L & Kept & Most & Share). specialize (Callee eq_refl).
        destruct (is_live_kind _ _ Live) as (callee & values & K). pose proof (reachable_node X) as N.
        unfold called, sound_node in *. rewrite K in *. destruct N as [_ A].
        set (arguments := map _ values) in *.
        pose proof (held_root L A) as Root. specialize (Callee its _ _ (c + kept) Root ltac:(lra)).
        pose proof (gauge_held J (Rplus_le_le_0_compat _ _ C Kept) Root) as Edge.
        destruct (held_amount Root) as [Start _]. cbn [state_id state_arguments root_of] in *.
        assert (Rise : gauge j (c + kept + eval_at arguments (account_start its))
          <= gauge j (c + amount_at it x handed)).
        { apply gauge_rises; auto. lra. }
        apply Rle_trans with (load j (c + kept) its (root_of callee arguments) - d (root_of callee arguments));
          [|lra].
        unfold load. ring_simplify. eapply Rle_trans; [|apply (run_at_last fuel); auto using gauge_at_most_one].
        unfold arguments at 1. rewrite <- (onward_call _ _ K). apply (expect_le F). intros o O%Next.
        eapply Rle_trans; [apply (gauge_held J C O)|]. rewrite Share, Rplus_assoc. apply Rle_refl.
      - rewrite Rplus_0_l. apply (gauge_average top step _ _ _ _ _ _ _ (onward_subdistribution fuel X) J C).
        + apply (held_amount H).
        + eapply Rle_trans; [|apply (Fair fuel)]. apply (expect_le F). intros o O%Next. apply (held_amount O).
        + intros o O%Next. apply (held_amount O).
    Qed.

    Lemma load_step {j c it x handed before} (e : position Val Note -> R) :
      0 <= j -> 0 <= c -> held it x handed before -> (forall y, 0 <= e y <= 1) ->
      let is_live := is_live (live (state_id x)) (node_at x) in
      (is_live = true -> nearly_gauged j (e (called x)) (called x)) ->
      (forall o, goes_by x o -> nearly_gauged j (e (next x o)) (next x o)) ->
      load j c it x <= (if is_live then e (called x) else 0) + ahead x e + gauge j (c + amount_at it x handed).
    Proof.
      intros J C H Range. cbv zeta. intros Callee Children. pose proof (proj1 H) as X. unfold load.
      destruct (is_return (node_at x)) eqn:Ret.
      { pose proof (gauge_at_last J C H). pose proof (lost_return x X Ret). destruct (D x X) as [? _].
        pose proof (ahead_range x e). specialize (Range (called x)). destruct is_live; lra. }
      destruct (gauge_onward J C H Ret Callee) as (share & Next & Average).
      destruct (layer_own (proj1 (proj2 H))) as [s E]. pose proof (doubt_in_state _ D X E) as Doubt.
      set (f := fun o => gauge j (c + back_at it x o)).
      set (bound := _ + gauge j (c + amount_at it x handed)) in Average.
      pose proof (at_last_ahead f X Ret (fun o => gauge_at_most_one _ _ _ _)) as Last.
      enough (ahead x d + ahead x (fun y => at_last y f) <= ahead x e + bound)
        by (unfold bound in *; destruct is_live; lra).
      apply limit_plus_least; try apply (onward_grows _ X);
        [intros; now apply D, reach_next|intros; apply at_last_range|].
      intro n. pose proof (onward_finite n X) as F.
      eapply Rle_trans;
        [|apply Rplus_le_compat; [apply (ahead_upper n e X); intros; apply Range|apply (Average n)]].
      rewrite <- !(expect_plus F). apply (expect_le F). intros o O. destruct (Next o O) as [? Held].
      apply (Children o O _ _ _ _ Held C).
    Qed.

    Lemma gauged_nearly j x : gauged j x -> nearly_gauged j 0 x.
    Proof.
      intros G it handed before c H C. rewrite Rplus_0_l. eapply Rle_trans; [eauto|].
      apply gauge_more_jumps. destruct jumps; simpl; lra.
    Qed.

    (** It is enough to gauge the roots. *)
    Lemma gauged_from_roots j : 0 <= j -> (forall id arguments, nearly_gauged j 0 (root_of id arguments)) ->
      forall x, reachable x -> gauged j x.
    Proof.
      intros J Roots. apply position_induction. intros x X IH it handed before c H C.
      eapply Rle_trans; [apply (load_step (fun _ => 0) J C H)|].
      - intro; lra.
      - now intros (id & arguments & -> & _)%(live_called X).
      - auto using gauged_nearly.
      - pose proof (ahead_at_most (fun _ => 0) 0 X (Rle_refl 0) (fun _ _ => Rle_refl 0)). destruct is_live; lra.
    Qed.

    Definition excess (j : R) x (r : R) : Prop :=
      exists it handed before c, held it x handed before /\ 0 <= c /\ exposed x /\
        jumps it (node_at x) = false /\ r = load j c it x - gauge j (c + amount_at it x handed).

    Lemma exposed_nearly j slack x : (forall x, reachable x -> gauged (j + 1) x) -> 0 <= slack -> exposed x ->
      (forall r, reachable x -> excess j x r -> r <= slack) -> nearly_gauged j slack x.
    Proof.
      intros Later Slack Exposed Excess it handed before c H C. pose proof (proj1 H) as X.
      destruct jumps eqn:Jump; simpl.
      - specialize (Later x X _ _ _ _ H C). enough (load j c it x <= load (j + 1) c it x) by lra.
        apply Rplus_le_compat_l, (at_last_le _ _ X).
        split; [apply gauge_more_jumps; lra|apply gauge_at_most_one].
      - rewrite Rplus_0_r. enough (load j c it x - gauge j (c + amount_at it x handed) <= slack) by lra.
        apply Excess; auto. now exists it, handed, before, c.
    Qed.

    Hypothesis staying_harmless : harmless staying.

    Lemma one_jump_fewer j :
      0 <= j -> (forall x, reachable x -> gauged (j + 1) x) -> forall x, reachable x -> gauged j x.
    Proof.
      intros J Later. apply (gauged_from_roots j J). intros id arguments.
      apply (exposed_nearly _ _ _ Later (Rle_refl 0) (exposed_root _ _)). intro r.
      apply (no_excess _ _ staying_harmless); clear r.
      - intros x r X (it & handed & before & c & H & C & _ & _ & ->).
        pose proof (gauge_at_last J C H). destruct (D x X) as [? _]. unfold load. lra.
      - intros e Range Upper x r X (it & handed & before & c & H & C & Exposed & Jump & ->).
        destruct (exposed_step X (proj1 (proj2 H)) Exposed Jump) as [Stays Next].
        assert (Nearly : forall y, exposed y -> nearly_gauged j (e y) y)
          by (intros; apply exposed_nearly; auto; apply Range).
        pose proof (load_step e J C H Range) as Step. cbv zeta in Step. specialize (Range (called x)).
        unfold inherited.
        lapply Step;
          [clear Step; intro Step|intros (? & ? & -> & _)%(live_called X); apply Nearly, exposed_root].
        specialize (Step (fun o O => Nearly _ (Next o O))).
        destruct is_live; [rewrite Stays|destruct (staying x)]; auto; lra.
    Qed.

    Lemma gauged_from_the_start x : reachable x -> gauged 0 x.
    Proof.
      enough (All : forall b j, b = / step - j -> 0 <= j -> forall x, reachable x -> gauged j x)
        by apply (All _ 0 eq_refl), Rle_refl.
      clear x. refine (bound_induction _ _). intros b IH j -> J.
      destruct (Rlt_le_dec 0 (/ step - j)) as [Few|Many].
      - apply (one_jump_fewer j J), (IH Few); lra.
      - intros x X it handed before c H C. destruct (held_amount H) as [A _]. apply Rle_trans with 1.
        + destruct (D x X) as [[_ Lost] _]. unfold load, lost in *.
          pose proof (at_last_le (fun o => gauge j (c + back_at it x o)) (fun _ => 1) X
                        (fun o => conj (gauge_at_most_one _ _ _ _) (Rle_refl 1))). lra.
        + apply gauge_at_least; try lra. pose proof (cond_pos step). rewrite <- (Rinv_r step); nra.
    Qed.
  End Gauged.

  Theorem mean_layer_sound : harmless staying -> harmless (live_at own live).
  Proof.
    intro Harmless. apply (harmless_by_parts _ _ _ _ Harmless). intros d D x it X L.
    destruct (held_everywhere X L) as (handed & before & H).
    apply (below_each_gauge _ (amount_at it x handed)); [apply (held_amount H)|]. intros top step.
    pose proof (gauged_from_the_start top step d D Harmless x X _ _ _ 0 H (Rle_refl 0)) as G.
    rewrite Rplus_0_l in G. eapply Rle_trans; [|exact G]. rewrite <- (Rplus_0_r (d x)).
    apply Rplus_le_compat_l, at_last_range.
  Qed.
End MeanLayer.
