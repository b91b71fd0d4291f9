(** A table of trees that tracks its terms has their expectations, in the limit of fuel.

    From above: a term's expectation is at most its tree's, given fuel enough. Each call is made
    with less of the term's fuel, or before any step and then to an earlier state; that is what the
    rule on first steps is for. So bounds on trees are bounds on terms.

    From below: a tree's expectation is at most its term's, at some fuel. So a state whose tree
    ends has a term that ends. *)

From Coq Require Import List ZArith Reals Lia Lra Bool.
From Mast Require Import Spec Values States Grow Trees FiniteSums TreeSemantics Runs.
From Mast Require Import Lists Expectations Model Worth StateFacts Tracking.
Import ListNotations.
Local Open Scope R_scope.

Section Agreement.
  Context {W : setting} (states : list declared) (table : list (state sval note)).
  Hypotheses (Heads : Forall2 is_state_of states table) (Sound : sound_table table)
    (Tracked : tracked states table).

  Lemma run_finite fuel id d arguments env : nth_error states id = Some d -> instance_of d arguments env ->
    finite_sum (may_end d arguments) (run table fuel id arguments).
  Proof.
    intros D I. eapply finite_sum_weaken; [apply run_subdistribution|apply may_return_ends with states];
      eauto using instance_activates.
  Qed.

  (** * From above *)

  Section Above.
    Variable price : R.
    Hypothesis Price : 0 <= price.

    Definition tree_covers (more : nat) : Prop :=
      forall fuel id d arguments env f g,
        (fuel * length states + id < more)%nat -> nth_error states id = Some d ->
        instance_of d arguments env ->
        paid f -> (forall o, may_end d arguments o -> f (result_of d arguments o) <= g o) ->
        expect whole price fuel env (declared_term d) f
        <= run table more id arguments g + price * cost table more id arguments.

    Section Tree.
      Variables (more fuel id : nat) (own : declared) (arguments : list value) (f : value -> R).
      Hypotheses (Calls : tree_covers more) (Own : nth_error states id = Some own) (Paid : paid f).
      Hypothesis Enough : (S fuel * length states + id <= more)%nat.

      Lemma node_above moved p rho c moves next :
        behaves states table own arguments p rho c moves next -> is_return p = false ->
        (forall callee, callee_of p = Some callee -> moved = false -> (callee < id)%nat) ->
        price * INR (ticks p) + worth whole moved price fuel f c
        <= price * price_with (cost table more) more p rho
           + step table more p rho (fun o => worth whole (moved || moves) price fuel f (next o)).
      Proof.
        assert (forall id d, nth_error states id = Some d -> (id < length states)%nat) as Within
          by (intros; apply nth_error_Some; congruence).
        pose proof (worth_unmoved whole moved price fuel f c Price Paid) as Unmoved.
        unfold is_return, callee_of, price_with.
        intros Behaves N Earlier.
        destruct Behaves
          as [? ? ? K|? ? K|? ? Local Acts|callee values d env waiting K D I|? ? ? env body waiting K Enter Step].
        - now rewrite K in N.
        - unfold step, step_with. rewrite K, orb_false_r. lra.
        - rewrite (Acts more) in Unmoved. rewrite orb_true_r. simpl INR in Unmoved.
          destruct (kind_of p); try discriminate; lra.
        - unfold step, step_with. rewrite K in *.
          rewrite Rmult_plus_distr_l, Rplus_assoc, (Rplus_comm (price * cost _ _ _ _)).
          apply Rplus_le_compat_l, Calls; auto using resume_paid, Rle_refl.
          apply Within in D. destruct moved; [|specialize (Earlier _ eq_refl eq_refl)]; lia.
        - rewrite Step in Unmoved. unfold step, step_with. rewrite K. simpl in *. rewrite Enter.
          enough (worth whole true price fuel f (Running env body, waiting)
                  <= expect whole price more env body (resume whole price fuel waiting f)) as L.
          { rewrite expect_price in L.
            change (fun v => worth _ _ _ _ _ (Done v, _)) with (resume whole price fuel waiting f). lra. }
          apply expect_rising; auto using resume_paid, Rle_refl. apply Within in Own. nia.
      Qed.

      Lemma tree_above g : (forall o, may_end own arguments o -> f (result_of own arguments o) <= g o) ->
        forall p moved rho c, tracks states table id own arguments moved p rho c ->
        worth whole moved price fuel f c
        <= follow (step table more) p rho g
           + price * follow (paying table (price_with (cost table more) more) more) p rho (fun _ => 0).
      Proof.
        intros Ends p. induction p as [p IH] using point_induction.
        intros moved rho c [count there moves next Runs Node Behaves Earlier Below].
        eapply Rle_trans; [now apply runs_to_upper, Runs|]. rewrite !follow_step. unfold paying at 1.
        destruct (is_return p) eqn:Return.
        - unfold is_return, sound_node, price_with, step, step_with in *.
          destruct Behaves as [? ? ? K ->|? ? K|? ? K|? ? ? ? ? K|? ? ? ? ? ? K]; rewrite ?K in *;
            try discriminate;
            [|now destruct (kind_of p)].
          destruct Node as [_ E]. apply (may_return_ends _ _ Heads _ _ Own), Ends in E. unfold worth.
          simpl in *. lra.
        - eapply Rle_trans; [now eapply node_above; eauto|].
          pose proof (step_finite table Sound more Node) as F.
          rewrite Rmult_plus_distr_l, (Rplus_comm (step _ _ _ _ _)), Rplus_assoc, <- (expect_scale F),
            <- (expect_plus F).
          apply Rplus_le_compat_l, (expect_le F). intros o O.
          destruct (Below eq_refl o O) as (child & [Child _] & Tracks). rewrite Child, Rplus_comm.
          eauto using nth_error_In.
      Qed.
    End Tree.

    Theorem term_at_most_tree more : tree_covers more.
    Proof.
      induction more as [|more IH]; intros fuel id d arguments env f g Enough D I F Ends; [lia|].
      destruct fuel as [|fuel].
      - apply Rplus_le_le_0_compat; [|apply Rmult_le_pos, cost_nonneg; eauto using instance_activates].
        apply (expect_nonneg (run_finite _ _ _ _ _ D I)). eauto using Rle_trans.
      - destruct (Forall2_nth_left _ _ _ _ _ Heads D) as (s & S & _). cbn [run cost]. rewrite S.
        apply (tree_above more fuel id d arguments f IH D F ltac:(lia) g Ends _ _ _ _ (Tracked _ _ _ _ _ D S I)).
    Qed.
  End Above.

  (** * From below *)

  Definition term_covers (fuel : nat) : Prop :=
    forall id d arguments env f g,
      nth_error states id = Some d -> instance_of d arguments env ->
      paid f -> (forall o, may_end d arguments o -> g o <= f (result_of d arguments o)) ->
      exists more, run table fuel id arguments g <= expect whole 0 more env (declared_term d) f.

  Section Below.
    Variables (fuel id : nat) (own : declared) (arguments : list value) (f : value -> R).
    Hypotheses (Calls : term_covers fuel) (Own : nth_error states id = Some own) (Paid : paid f).

    Lemma node_below some p rho c moves next :
      behaves states table own arguments p rho c moves next ->
      exists more, step table fuel p rho (fun o => worth whole true 0 some f (next o)) <= worth whole true 0 more f c.
    Proof.
      assert (forall env t waiting n, expect whole 0 n env t (resume whole 0 some waiting f)
                                      <= worth whole true 0 (n + some) f (Running env t, waiting)) as Wider.
      { intros. apply expect_rising; intros; try apply resume_rising; auto using resume_paid, Rle_refl; lia. }
      pose proof (fun n => worth_with_more whole 0 n f c (Rle_refl 0) Paid) as More.
      destruct 1 as [? ? ? K|? ? K|? ? _ Acts|callee values d env waiting K D I|? ? ? env body waiting K Enter Step].
      1, 2, 4, 5: unfold step, step_with; rewrite K; eauto using Rle_refl.
      - edestruct Calls with (f := resume whole 0 some waiting f) as [n N];
          [exact D|exact I|auto using resume_paid, Rle_refl|intros; apply Rle_refl|].
        eexists. eapply Rle_trans; [exact N|apply Wider].
      - exists (S (fuel + some)). eapply Rle_trans, More. rewrite Step, Rmult_0_l, Rplus_0_l. simpl.
        rewrite Enter.
        exact (Wider env body waiting fuel).
      - exists (S some). eapply Rle_trans, More. rewrite (Acts fuel). lra.
    Qed.

    Lemma tree_below g : (forall o, may_end own arguments o -> g o <= f (result_of own arguments o)) ->
      forall p moved rho c, tracks states table id own arguments moved p rho c ->
      exists more, follow (step table fuel) p rho g <= worth whole true 0 more f c.
    Proof.
      intros Ends p. induction p as [p IH] using point_induction.
      intros moved rho c [count there moves next Runs Node Behaves _ Below].
      assert (exists some, forall m, (some <= m)%nat ->
                follow (step table fuel) p rho g <= step table fuel p rho (fun o => worth whole true 0 m f (next o)))
        as [some Some].
      { rewrite follow_step. apply (expect_eventually (step_finite table Sound fuel Node)). intros o O.
        destruct (is_return p) eqn:Return.
        - exists 0%nat. intros m _. unfold is_return, sound_node, possible in *.
          destruct Behaves as [? ? ? K ->|? ? K|? ? K|? ? ? ? ? K|? ? ? ? ? ? K]; rewrite ?K in *;
            try discriminate;
            [|now destruct (kind_of p)].
          subst o. apply Ends, (may_return_ends _ _ Heads _ _ Own), Node.
        - destruct (Below eq_refl o O) as (child & [Child _] & Tracks). rewrite Child.
          destruct (IH _ (nth_error_In _ _ Child) _ _ _ Tracks) as [n N]. exists n. intros m L.
          eapply Rle_trans, worth_rising; eauto using Rle_refl. }
      destruct (node_below some _ _ _ _ _ Behaves) as [more More]. exists (count + more)%nat.
      eapply Rle_trans, runs_to_lower; eauto using Rle_trans.
    Qed.
  End Below.

  Theorem tree_at_most_term fuel : term_covers fuel.
  Proof.
    induction fuel as [|fuel IH]; intros id d arguments env f g D I F Ends; [exists O; apply Rle_refl|].
    destruct (Forall2_nth_left _ _ _ _ _ Heads D) as (s & S & _). cbn [run]. rewrite S.
    apply (tree_below fuel id d arguments f IH D F g Ends _ _ _ _ (Tracked _ _ _ _ _ D S I)).
  Qed.

  Theorem ending_state_returns id d : nth_error states id = Some d -> state_ends table id -> surely_returns d.
  Proof.
    intros D Ends arguments env I p L.
    destruct (Ends arguments (instance_activates _ _ Heads _ _ D _ _ I) p L) as [fuel Mass].
    edestruct (tree_at_most_term fuel) as [more More];
      [exact D|exact I|..|exists more; exact (Rlt_le_trans _ _ _ Mass More)].
    - intro. apply indicator_range.
    - intros o O. cbv beta. edestruct indicator_cases as [[_ ->]|[N _]]; [lra|]. destruct N. eauto.
  Qed.
End Agreement.
