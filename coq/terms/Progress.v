(** From component to component. The two halves of the proof take turns: the states that are known
    to end make the next trees sound, since forgetting cites them; and on sound trees the layers
    show which of the next states end. *)

From Coq Require Import List ZArith Reals Lia Lra Bool.
From Mast Require Import Spec Certificate Sorts Logic Values States Grow Checker.
From Mast Require Import Trees FiniteSums TreeSemantics Runs Components ComponentSoundness.
From Mast Require Import Lists Passing Model Measures StateFacts Tracking GrowFacts Agreement RootFacts.
Import ListNotations.
Local Open Scope nat_scope.

Section Progress.
  Context {W : setting}.
  Notation state := (state sval note).

  (** The tree was grown when only true things were known of the states so far. *)
  Inductive grown (all : list declared) (id : nat) (d : declared) (s : state) : Prop :=
    Grown cited later ends nodes :
      all = cited ++ later -> citable cited ends -> nth_error cited id = Some d -> length ends <= id ->
      passes ctx (grow ctx cited ends d nodes) s -> grown all id d s.

  Definition all_grown (all : list declared) (table : list state) : Prop :=
    length all = length table /\
    forall id d s, nth_error all id = Some d -> nth_error table id = Some s -> grown all id d s.

  Section Grown.
    Variables (all : list declared) (table : list state).
    Hypothesis All : all_grown all table.

    Lemma grown_heads : Forall2 is_state_of all table.
    Proof.
      apply Forall2_of_nth; [apply All|]. intros id d s D S. destruct (proj2 All _ _ _ D S).
      eauto using grow_is_state_of.
    Qed.

    Lemma grown_declared id d : nth_error all id = Some d -> well_declared d.
    Proof.
      intro D. destruct (Forall2_nth_left _ _ _ _ _ grown_heads D) as (s & S & _).
      destruct (proj2 All _ _ _ D S) as [? ? ? ? _ Citable Own]. apply (Citable _ _ Own).
    Qed.

    Lemma grown_tracked : tracked all table.
    Proof.
      intros id d s arguments env D S. destruct (proj2 All _ _ _ D S) as [cited later ends nodes Split].
      eapply grow_tracks; eauto using grown_heads. rewrite Split. auto using nth_error_extend.
    Qed.

    Lemma grown_sound : sound_table table.
    Proof. exact (tracked_sound _ _ grown_heads grown_declared grown_tracked). Qed.

    Lemma grown_citable ends :
      (forall id, nth id ends false = true -> state_ends table id) -> citable all ends.
    Proof.
      intros Ends id d D. split; [eauto using grown_declared|]. intro.
      eapply (ending_state_returns _ _ grown_heads grown_sound grown_tracked); eauto.
    Qed.

    Lemma grown_bound it d :
      true_bound table it -> nth_error all (account_state it) = Some d -> bounds_runs d it.
    Proof.
      intros [NoDebt Bound] D arguments env I.
      pose proof (instance_activates _ _ grown_heads _ _ D _ _ I) as Active.
      split; [intros o O%(may_return_ends _ _ grown_heads _ _ D); auto|]. intros fuel f F Back.
      eapply Rle_trans, (Bound (S (fuel * length all + account_state it)) _ Active). eapply Rle_trans.
      - eapply (term_at_most_tree _ _ grown_heads grown_sound grown_tracked)
          with (more := S (fuel * length all + account_state it));
          eauto. destruct (account_counts it); lra.
      - destruct (account_counts it); lra.
    Qed.
  End Grown.

  Lemma check_states_sound old (before : system sval note) given all trees :
    all_grown old (states before) -> citable old (ending before) -> length (ending before) = length old ->
    passes ctx (check_states ctx (old, before) given) (all, trees) -> all_grown all (states before ++ trees).
  Proof.
    unfold check_states. intros [Length Old] Citable Ends H. passed. rename x into new. simpl in *.
    apply map_option_Forall2 in Pass. apply passes_collect in Pass0.
    assert (citable (old ++ new) (ending before)) as Cited.
    { intros id d D. destruct (Nat.lt_ge_cases id (length old)); [rewrite nth_error_app1 in D; auto|].
      rewrite nth_error_app2 in D by auto. rewrite nth_overflow by lia. split; [|discriminate].
      destruct (Forall2_nth_right _ _ _ _ _ Pass D) as (? & _ & ?). eauto using declare_sound. }
    assert (Forall2 (fun d s => exists nodes,
      passes ctx (grow ctx (old ++ new) (ending before) d nodes) s) new trees) as New.
    { revert trees Pass0. generalize (old ++ new). clear - Pass.
      induction Pass; inversion 1; constructor; eauto. }
    split; [now rewrite !app_length, Length, (Forall2_same_length _ _ _ New)|]. intros id d s D S.
    destruct (Nat.lt_ge_cases id (length old)).
    - rewrite nth_error_app1 in D, S by lia. destruct (Old _ _ _ D S) as [cited later ends nodes ->].
      rewrite <- app_assoc. econstructor; eauto.
    - pose proof D as Own. rewrite nth_error_app2 in D, S by lia. rewrite <- Length in S.
      destruct (Forall2_nth_left _ _ _ _ _ New D) as (found & Found & nodes & Grows).
      replace s with found by congruence.
      apply (Grown _ _ _ _ (old ++ new) [] (ending before) nodes); auto using app_nil_end. lia.
  Qed.

  Definition true_progress (it : progress) : Prop :=
    all_grown (fst it) (states (snd it)) /\ length (ending (snd it)) = length (fst it) /\
    true_system (snd it).

  Lemma progress_citable all S : true_progress (all, S) -> citable all (ending S).
  Proof. intros (All & _ & True). apply (grown_citable _ _ All). intro. now apply known_ends. Qed.

  Lemma check_components_sound components : forall before last,
    true_progress before -> passes ctx (check_components ctx before components) last -> true_progress last.
  Proof.
    induction components as [|it components IH]; intros [old before] last Before H;
      cbn [check_components] in H; passed; auto.
    eapply IH, H. pose proof (progress_citable _ _ Before) as Citable.
    destruct Before as (Old & Length & True). cbn [fst snd] in *.
    apply check_states_sound in Pass as All; auto.
    pose proof (grown_sound _ _ Old). pose proof (grown_sound _ _ All).
    apply (check_component_sound ctx _ _ _ _ _ _ shown_true True) in Pass0 as Next; auto.
    unfold check_component in Pass0. passed. split; [exact All|split; [|exact Next]].
    simpl. now rewrite (proj1 All), !app_length, repeat_length, Length, (proj1 Old).
  Qed.

  Theorem check_rules_sound claims it r c u :
    passes ctx (check_rules ctx claims it) u -> In r (part_roots it) ->
    nth_error claims (root_claim r) = Some c ->
    forall arguments,
      Forall2 total (map snd (claim_parameters c)) arguments ->
      Forall (meets arguments) (claim_precondition c) ->
      keeps arguments (bind [] (combine (map fst (claim_parameters c)) arguments)) (claim_body c)
        (claim_promise c).
  Proof.
    unfold check_rules. intros H Root Claim arguments. passed. apply check_components_sound in Pass.
    - apply passes_each in H. eapply Forall_forall in H; eauto. cbv beta in H. rewrite Claim in H. passed.
      injection Pass0 as <-. eapply check_root_sound, H; [now apply progress_citable|].
      destruct Pass as (All & _ & True). intros bound d ?. apply (grown_bound _ _ All). now apply bounds_true.
    - split; [split; [|intros [|]]; easy|split; [reflexivity|apply no_system_true]].
  Qed.
End Progress.
