(** The theorem about trees: a component that passes has true bounds and true chance lemmas, and if it
    is marked as ending, it ends with probability 1. The layers are taken from the last to the first.
    What was true of earlier states stays true, since they call no later one. *)

From Coq Require Import List Arith Reals Bool Lia.
From Mast Require Import Spec Lists Forms Certificate Sorts Logic Passing Trees FiniteSums TreeSemantics Runs Limits.
From Mast Require Import Positions Doubts Demands DemandFacts Accounts Bounds Chances Luck ChanceLemmas.
From Mast Require Import Layers LiveCalls SureLayer MeanLayer RetryLayer Components.
Import ListNotations.
Local Open Scope nat_scope.

Section ComponentSoundness.
  Context {Val Note : Type} {M : model Val Note}.
  Notation state := (state Val Note).

  Record true_system (S : system Val Note) : Prop := {
    ending_length : length (ending S) = length (states S);
    known_ends : forall id, is_known_to_end S id = true -> state_ends (states S) id;
    bounds_true : forall it, In it (bounds S) -> true_bound (states S) it;
    lemmas_true : forall it, In it (lemmas S) -> true_lemma (states S) it;
    bounds_declared : forall it, In it (bounds S) -> account_state it < length (states S);
    lemmas_declared : forall it, In it (lemmas S) -> chance_state it < length (states S)
  }.

  Lemma no_system_true : true_system no_system.
  Proof. split; try easy. now intros [|id]. Qed.

  (** * Earlier states *)

  Section Earlier.
    Variables (old new : list state).
    Hypothesis old_sound : sound_table old.

    Lemma ends_extend id : id < length old -> state_ends old id -> state_ends (old ++ new) id.
    Proof.
      intros L Ends arguments A%activation_extend p P; auto. destruct (Ends _ A p P) as [n N].
      exists n. unfold mass. now rewrite run_extend.
    Qed.

    Lemma bound_extend it : account_state it < length old -> true_bound old it -> true_bound (old ++ new) it.
    Proof.
      intros L [Debt Bound]. split.
      - intros arguments o A%activation_extend O%may_return_extend; auto.
      - intros fuel arguments A%activation_extend; auto. rewrite run_extend, cost_extend by easy.
        now apply Bound.
    Qed.

    Lemma lemma_extend it : chance_state it < length old -> true_lemma old it -> true_lemma (old ++ new) it.
    Proof.
      intros L Holds b. apply (for_small_weaken _ _ (Holds b)).
      intros e _ Short arguments fuel A%activation_extend; auto. rewrite run_extend; auto.
    Qed.
  End Earlier.

  (** * The component at hand *)

  Section Component.
    Variables (before : system Val Note) (new : list state) (new_bounds : list account)
      (new_lemmas : list chance).
    Hypothesis before_true : true_system before.
    Hypothesis before_sound : sound_table (states before).
    Hypothesis after_sound : sound_table (states before ++ new).

    Local Instance all_trees : trees Val Note := { table := states before ++ new; table_sound := after_sound }.
    Notation own := (own_state before new).

    Lemma own_iff id s : own id = Some s <-> first_own before <= id /\ nth_error table id = Some s.
    Proof.
      unfold own_state, first_own. simpl.
      destruct (Nat.ltb_spec id (length (states before))); [split; [easy|lia]|]. now rewrite nth_error_app2.
    Qed.

    Lemma own_states : are_states own.
    Proof. now intros id s ?%own_iff. Qed.

    Lemma own_declared id : (exists s, own id = Some s) -> id < length table.
    Proof. intros [s E%own_states]. apply nth_error_Some. congruence. Qed.

    Lemma own_new {id s} : own id = Some s -> nth_error new (id - first_own before) = Some s.
    Proof. unfold own_state. now destruct Nat.ltb. Qed.

    Lemma known_before id : is_known_to_end before id = true -> state_ends table id.
    Proof.
      intro Known. apply ends_extend; auto; [|now apply before_true]. rewrite <- (ending_length _ before_true).
      apply Nat.nle_gt. intro. unfold is_known_to_end in Known. now rewrite nth_overflow in Known.
    Qed.

    Theorem layers_sound layers :
      Forall (true_bound table) (bounds before ++ new_bounds) ->
      Forall (true_lemma table) (lemmas before ++ new_lemmas) ->
      forall live, let cut := check_layers measure_form before new new_bounds new_lemmas live layers in
      met (fst cut) [] -> harmless (live_at own (snd cut)) -> harmless (live_at own live).
    Proof.
      intros Bounds Lemmas.
      induction layers as [|layer layers IH]; intro live; cbn [check_layers fst snd]; auto.
      intros [Layer Rest] H. apply (IH _ Rest) in H. revert H. destruct layer.
      - apply (sure_layer_sound _ _ _ own_states Layer).
      - apply (mean_layer_sound (Layer := MeanAccounts.Build_mean_layer _ _ _ _ _ _ _ _ own_states Bounds Layer)).
      - apply (retry_layer_sound _ _ _ _ _ own_states Lemmas Layer).
    Qed.

    Theorem component_ends_sound last : component_ends before new last = true ->
      (harmless (live_at own last) -> harmless (live_at own (live_at_first before new))) ->
      forall id, first_own before <= id -> state_ends table id.
    Proof.
      intros [Cut Calls]%andb_prop Layers. rewrite forallb_forall in Cut, Calls.
      apply (harmless_ends (live_at own (live_at_first before new))).
      - apply Layers, nothing_is_harmless. intros x _. unfold live_at. destruct (own (state_id x)) eqn:E; auto.
        specialize (Cut (state_id x)). destruct last; [apply no_live_call|]. exfalso.
        apply diff_false_true, Cut, in_seq.
        pose proof (own_declared _ (ex_intro _ _ E)) as L. simpl in L. rewrite app_length in L.
        apply own_iff in E. unfold first_own in *. lia.
      - intros x callee X Own Callee. destruct (reachable_activation X) as (s & E & _).
        pose proof (reachable_points X E) as Point. pose proof (proj2 (own_iff _ _) (conj Own E)) as O.
        specialize (Calls _ (nth_error_In _ _ (own_new O))). rewrite forallb_forall in Calls.
        specialize (Calls _ Point).
        unfold calls_what_ends in Calls. rewrite Callee in Calls.
        apply orb_prop in Calls as [Within|?%known_before]; auto.
        left. split; [|unfold calls_own in Within; rewrite Callee in Within; now apply Nat.leb_le].
        unfold live_at, live_at_first. rewrite O, (nth_error_nth _ _ _ (map_nth_error _ _ _ (own_new O))).
        unfold is_live, callee_of in *. destruct kind_of eqn:K; try discriminate.
        now apply is_among_In, in_map, filter_In.
    Qed.

    Theorem add_component_sound layers :
      let added := add_component measure_form before new new_bounds new_lemmas layers in
      met (fst added) [] -> true_system (snd added).
    Proof.
      intros added (MetBounds & MetLemmas & MetLayers).
      assert (Bounds : Forall (true_bound table) (bounds before ++ new_bounds)).
      { apply (check_bounds_sound _ _ _ own_states); auto. apply Forall_forall. intros.
        apply bound_extend; auto; now apply before_true. }
      assert (Lemmas : Forall (true_lemma table) (lemmas before ++ new_lemmas)).
      { apply (check_lemmas_sound _ own_states); auto. apply Forall_forall. intros.
        apply lemma_extend; auto; now apply before_true. }
      pose proof (ending_length _ before_true) as Length.
      split; cbn [added add_component snd states ending bounds lemmas].
      - now rewrite !app_length, repeat_length, Length.
      - intro id. unfold is_known_to_end; cbn [ending].
        destruct (Nat.lt_ge_cases id (length (ending before))) as [Old|New].
        + rewrite app_nth1 by easy. apply known_before.
        + rewrite app_nth2 by easy. destruct component_ends eqn:Ends; [intros _|now rewrite nth_repeat].
          apply (component_ends_sound _ Ends); [now apply layers_sound|unfold first_own; lia].
      - now apply Forall_forall.
      - now apply Forall_forall.
      - intros it [Old%(bounds_declared _ before_true)|New]%in_app_or; [rewrite app_length; lia|].
        apply own_declared, (ends_nonneg _ own_states _ (met_for_each (proj1 MetBounds) _ New)).
      - intros it [Old%(lemmas_declared _ before_true)|New]%in_app_or; [rewrite app_length; lia|].
        apply own_declared, (statement_means _ own_states (met_for_each (proj1 MetLemmas) _ New)).
    Qed.
  End Component.

  Theorem check_component_sound G before new new_bounds new_lemmas layers after :
    (forall sc goal rho,
       shown G (sc, goal) -> admits [] (scope_unknowns sc) (scope_hypotheses sc) rho ->
       (0 <= eval_at rho goal)%R) ->
    true_system before -> sound_table (states before) -> sound_table (states before ++ new) ->
    passes G (check_component measure_form G before new new_bounds new_lemmas layers) after ->
    true_system after.
  Proof.
    intros Shown Invariant Before After ([] & Asked & <-%passes_ret)%passes_and_then.
    apply add_component_sound; auto. apply (asked_met G Shown _ _ _ Asked); repeat constructor.
  Qed.
End ComponentSoundness.
