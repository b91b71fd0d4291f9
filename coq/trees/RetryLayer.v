(** The retry layer. Fix a bound on the cap, and take the worst doubt at a root within it. No live call
    leaves the bound and no path has two, so no position has a greater doubt. But the escapes keep
    each root short of the worst by one and the same fraction. So the worst is 0. *)

From Coq Require Import List Reals Bool Lra.
From Mast Require Import Spec Lists Forms Certificate Trees TreeSemantics Limits Positions Doubts.
From Mast Require Import Demands DemandFacts Chances Luck ChanceLemmas Layers LiveCalls.
Import ListNotations.
Local Open Scope R_scope.

Section RetryLayer.
  Context {Val Note : Type} {M : model Val Note} {T : trees Val Note}.
  Implicit Type x : position Val Note.
  Variables (own : nat -> option (state Val Note)) (lemmas : list chance) (live : nat -> list nat).
  Variables (caps : list (nat * (form * nat))) (escapes : list chance).
  Hypothesis own_states : are_states own.
  Hypothesis true_lemmas : Forall (true_lemma table) lemmas.
  Hypothesis checked : met (check_retry measure_form own lemmas live caps escapes) [].

  Lemma cap_means {id part} : lookup caps id = Some part ->
    (exists s, own id = Some s) /\
    exists escape, nth_error escapes (snd part) = Some escape /\ chance_state escape = id /\
      forall arguments, activation table id arguments ->
        hold_at arguments (chance_conditions escape) /\
        eval_at arguments (chance_level escape) <= eval_at arguments (fst part) /\
        visited (live id) (check_cap measure_form caps (fst part)) false (root_of id arguments).
  Proof.
    destruct checked as (_ & _ & _ & Each), part as [cap number]. intros Met%lookup_In%(met_for_each Each).
    cbn [fst snd]. destruct (own id) as [s|] eqn:E; [|easy]. apply own_states in E. split; eauto.
    destruct (nth_error escapes number) as [escape|]; [|easy]. destruct Met as [Id%met_required%Nat.eqb_eq Met].
    exists escape. do 2 (split; auto). intros arguments A.
    destruct (met_in_state E A Met) as [(Conditions & Level%met_no_more & _) _]. repeat split; auto.
    - apply Forall_forall, (met_for_each Conditions).
    - apply (visited_root _ _ E A). intros fresh Fresh. apply (Met _ Fresh).
  Qed.

  Section Bounded.
    Variables (d : position Val Note -> R) (bound : R).
    Hypothesis D : doubt (live_at own live) d.

    (** The cap is within the bound. [below] is whether a live call stands above. *)
    Definition capped (below : bool) x : Prop :=
      reachable x /\ exists part, lookup caps (state_id x) = Some part /\
      eval_at (state_arguments x) (fst part) < bound /\
        visited (live (state_id x)) (check_cap measure_form caps (fst part)) below x.

    Definition worst : R :=
      supremum (fun r => exists id arguments, activation table id arguments /\
      capped false (root_of id arguments) /\
                                              r = d (root_of id arguments)).

    Lemma capped_step {below x} : capped below x ->
      let is_live := is_live (live (state_id x)) (node_at x) in
      d x <= (if is_live then d (called x) else 0) + ahead x d /\
      (is_live = true -> below = false /\ capped false (called x)) /\
      forall o, goes_by x o -> capped (below || is_live) (next x o).
    Proof.
      intros (X & part & L & Bound & V).
      destruct (visited_step _ _ X V) as [Here Next], (cap_means L) as [[s E] _].
      split; [apply (doubt_in_state _ D X E)|]. split; [|split; eauto using reach_next].
      intro Live. destruct (Here Live) as [Below%met_required%negb_true_iff Cap]. split; auto.
      destruct at_callee eqn:F; [|easy]. apply met_no_more in Cap.
      destruct (eval_at_callee X F) as (other & L' & There).
      rewrite (eval_part _ own_states (proj1 (proj2 checked)) X L) in Cap.
      split; [now apply reachable_called|]. exists other. repeat split; auto; [lra|].
      destruct (live_called X Live) as (id & arguments & Root & A). rewrite Root in *.
      destruct (cap_means L') as (_ & ? & _ & _ & Means). now apply Means.
    Qed.

    Lemma capped_worst x : reachable x -> forall below, capped below x -> d x <= if below then 0 else worst.
    Proof.
      revert x. refine (position_induction _ _). intros x X IH below (Step & Live & Next)%capped_step.
      assert (Ahead : ahead x d <= if below || is_live (live (state_id x)) (node_at x) then 0 else worst).
      { apply (ahead_at_most _ _ X); auto. destruct orb; [lra|apply supremum_range]. }
      destruct is_live eqn:L; [|rewrite orb_false_r in Ahead; lra]. destruct (Live eq_refl) as [-> Callee].
      enough (d (called x) <= worst) by (simpl in Ahead; lra).
      apply supremum_upper; [|apply (doubt_range D), Callee].
      destruct (live_called X L) as (id & arguments & Root & A). rewrite Root in *. eauto.
    Qed.

    Definition escapes_below (it : chance) (b : R) : Prop :=
      for_small (fun e => forall arguments, activation table (chance_state it) arguments ->
      qualifies it b arguments ->
        capped false (root_of (chance_state it) arguments) ->
        d (root_of (chance_state it) arguments) <= worst * (1 - e)).

    Lemma escapes_sound b number it : nth_error escapes number = Some it -> escapes_below it b.
    Proof.
      revert b number it. apply level_induction. intros number it b N Others.
      destruct checked as (_ & _ & [Statements Parts] & _).
      destruct (statement_means own own_states (met_for_each Statements _ (nth_error_In _ _ N))) as [_ Level].
      set (inside x := capped false x /\ state_id x = chance_state it /\
        eval_at (state_arguments x) (chance_level it) < b).
      eapply for_small_weaken.
      - apply (lucky_part_sound lemmas it (length lemmas) number escapes
          (live (chance_state it)) b worst d inside)
          with (own := own); [| | | | |auto|apply (met_each_from _ _ _ _ _ _ Parts N)].
        + intros x (C & Id & B). pose proof (proj1 C) as X. rewrite Level by easy.
          repeat split; auto; [apply (doubt_range D X)|apply (capped_worst x X _ C)].
        + intros x ((Step & _ & Next)%capped_step & Id & B) Live _. rewrite Id, Live in *. split; [lra|].
          split; auto.
        + intros x case values ([X _] & _) K _. apply Rle_trans with (lost x); [apply (D x X)|].
          apply (lost_return x X). unfold is_return. now rewrite K.
        + intros n other Other%nth_error_In _. rewrite Forall_forall in true_lemmas. now apply true_lemmas.
        + intros n other Other May. apply (for_small_weaken _ _ (Others _ _ Other May)).
          intros e _ Short x (C & Id & _) Live Callee Qualifies. pose proof (proj1 C) as X.
          destruct (capped_step C) as (Step & Called & Next). rewrite Id, Live in *.
          assert (ahead x d <= 0)
            by (apply (ahead_at_most _ _ X); [lra|]; intros o O%Next; apply (capped_worst _ (proj1 O) _ O)).
          destruct (live_called X Live) as (id & arguments & Root & A). rewrite Root in *. simpl in Callee.
          subst id. specialize (Short _ A Qualifies (proj2 (Called eq_refl))). lra.
      - intros e _ Short arguments A [Hold B] C. apply Short; auto. now split.
    Qed.

    Lemma worst_is_nothing : worst <= 0.
    Proof.
      assert (All : forall it, In it escapes -> escapes_below it bound)
        by (intros it [n ?]%In_nth_error; eauto using escapes_sound).
      apply for_small_each, for_small_witness in All as (e & E & Short).
      assert (0 <= worst) by apply supremum_range. enough (worst <= worst * (1 - e)) by nra.
      apply supremum_least; [nra|]. intros r (id & arguments & A & C & ->).
      pose proof C as (_ & part & L & Bound & _).
      destruct (cap_means L) as (_ & escape & N%nth_error_In & Id & Means). simpl in Id, Bound. subst id.
      destruct (Means _ A) as (Hold & Level & _). apply Short; auto. split; auto; lra.
    Qed.
  End Bounded.

  Theorem retry_layer_sound :
    harmless (live_at own (live_after live (map_parts (fun _ _ => []) caps))) -> harmless (live_at own live).
  Proof.
    intro H. apply (harmless_by_parts _ _ _ _ H). intros d D x part X L.
    set (bound := eval_at (state_arguments x) (fst part) + 1).
    destruct (cap_means L) as (_ & ? & _ & _ & Means).
    destruct (Means _ (reachable_activation X)) as (_ & _ & Root).
    destruct (visited_all _ _ X Root) as [below V].
    eapply Rle_trans; [apply (capped_worst d bound D x X below)|].
    - split; auto. exists part. repeat split; auto. unfold bound; lra.
    - destruct below; [lra|now apply worst_is_nothing].
  Qed.
End RetryLayer.
