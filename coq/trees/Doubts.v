(** What it means that some calls are all that is left to fear.

    A run that does not end has one endless chain of nested calls. A _doubt_ about the live calls
    stands for the probability of a chain of live calls alone: it is at most the probability of not
    ending, and at most what the next position and a live callee account for. The live calls are
    _harmless_ if each doubt about them is 0. No calls at all are harmless; each layer shows that if
    the calls it leaves live are harmless, so are those it was given; and if all the calls within a
    component are harmless, it ends. No measure on runs is needed. *)

From Coq Require Import List ZArith Reals Lra Lia.
From Mast Require Import Spec Trees FiniteSums TreeSemantics Odds Runs Limits Positions.
Local Open Scope R_scope.

Section Doubts.
  Context {Val Note : Type} {M : model Val Note} {T : trees Val Note}.
  Notation position := (position Val Note).
  Implicit Types (x : position) (live : position -> bool) (d : position -> R).

  (** The probability of not ending. *)
  Definition lost x : R := 1 - at_last x (fun _ => 1).

  Definition inherited live d x : R := (if live x then d (called x) else 0) + ahead x d.

  Definition doubt live d : Prop := forall x, reachable x -> 0 <= d x <= lost x /\ d x <= inherited live d x.

  Definition harmless live : Prop := forall d, doubt live d -> forall x, reachable x -> d x <= 0.

  Lemma lost_range x : 0 <= lost x <= 1.
  Proof. unfold lost. pose proof (at_last_range x (fun _ => 1)). lra. Qed.

  Lemma doubt_range {live d x} : doubt live d -> reachable x -> 0 <= d x <= 1.
  Proof. intros D [? _]%D. pose proof (lost_range x). lra. Qed.

  Lemma lost_return x : reachable x -> is_return (node_at x) = true -> lost x <= 0.
  Proof.
    intros X (case & own & K)%is_return_kind. unfold lost.
    pose proof (at_last_upper 0 (fun _ => 1) X (fun _ => Rle_refl 1)) as H. rewrite (result_return _ _ K) in H.
    lra.
  Qed.

  Lemma inherited_nonneg live d x : 0 <= d (called x) -> 0 <= inherited live d x.
  Proof. unfold inherited. pose proof (ahead_range x d). destruct (live x); lra. Qed.

  Theorem nothing_is_harmless live : (forall x, reachable x -> live x = false) -> harmless live.
  Proof.
    intros None d D. apply position_induction. intros x X IH. destruct (D x X) as [_ Step].
    unfold inherited in Step. rewrite (None x X) in Step. pose proof (ahead_at_most d 0 X (Rle_refl 0) IH). lra.
  Qed.

  (** How harmlessness is used: the largest of some excesses at each position is a doubt. *)
  Lemma no_excess live (excess : position -> R -> Prop) :
    harmless live ->
    (forall x r, reachable x -> excess x r -> r <= lost x) ->
    (forall e, (forall x, 0 <= e x <= 1) -> (forall x r, reachable x -> excess x r -> r <= e x) ->
       forall x r, reachable x -> excess x r -> r <= inherited live e x) ->
    forall x r, reachable x -> excess x r -> r <= 0.
  Proof.
    intros H Lost Step. set (e x := supremum (excess x)).
    assert (Range : forall x, 0 <= e x <= 1) by (intro; apply supremum_range).
    assert (Upper : forall x r, reachable x -> excess x r -> r <= e x).
    { intros x r X E. apply supremum_upper; auto. apply Rle_trans with (lost x); [auto|apply lost_range]. }
    intros x r X E. apply Rle_trans with (e x); auto. apply H; auto. clear x r X E. intros x X.
    split; [split; [apply Range|]|]; apply supremum_least; eauto;
      [apply lost_range|apply inherited_nonneg, Range].
  Qed.

  (** So a layer has only to show that a doubt is 0 wherever it cuts. *)
  Lemma harmless_by_cuts live staying :
    harmless staying ->
    (forall d, doubt live d -> forall x, reachable x -> staying x = live x \/ d x <= 0) -> harmless live.
  Proof.
    intros H Cut d D. apply H. intros x X. split; [now apply D|]. destruct (Cut d D x X) as [E|Z].
    - unfold inherited. rewrite E. now apply D.
    - eapply Rle_trans; [exact Z|]. apply inherited_nonneg, D, reachable_called, X.
  Qed.

  (** * Ending *)

  Lemma ends_iff id :
    state_ends table id <-> forall arguments, activation table id arguments -> lost (root_of id arguments) <= 0.
  Proof.
    unfold lost. split; intros H arguments A.
    - apply Rnot_lt_le. intro. destruct (H _ A (at_last (root_of id arguments) (fun _ => 1))) as [n N]; [lra|].
      pose proof (run_at_last n _ _ (fun _ => 1) A (fun _ => Rle_refl 1)). unfold mass in N. lra.
    - intros p P. specialize (H _ A).
      destruct (limit_near (fun n => result n (root_of id arguments) (fun _ => 1)) p) as [n N].
      + apply result_grows; [now apply reach_root|intro; lra].
      + unfold at_last in H. lra.
      + exists (S n). unfold mass. now rewrite run_result.
  Qed.

  (** Only a call loses a run. *)
  Lemma onward_mass x b :
    reachable x -> is_return (node_at x) = false -> (forall fuel, mass (onward fuel x) <= b) ->
    1 - (if callee_of (node_at x) then lost (called x) else 0) <= b.
  Proof.
    intros X Ret B. pose proof (reachable_node X) as N. unfold mass, onward in B. rewrite Ret in B.
    unfold sound_node, callee_of, called, step, step_with in *. pose proof (B O) as B0.
    destruct kind_of; try lra.
    - rewrite toss_mass in B0; auto; lra.
    - destruct N as (stops & E%stops_at_eq & _ & ?). rewrite E, uniformly_mass in B0; auto; lra.
    - unfold lost. ring_simplify. apply limit_least; auto. intro n. rewrite <- run_result. apply B.
    - destruct N as (_ & _ & One & _). apply Rnot_lt_le. intro. destruct (One b) as [n N]; [lra|].
      specialize (B n). unfold mass in N. lra.
  Qed.

  Lemma lost_step x :
    reachable x -> lost x <= (if callee_of (node_at x) then lost (called x) else 0) + ahead x lost.
  Proof.
    intro X. destruct (is_return (node_at x)) eqn:Ret.
    { pose proof (lost_return x X Ret). pose proof (ahead_range x lost). pose proof (lost_range (called x)).
      destruct callee_of; lra. }
    enough (1 - (if callee_of (node_at x) then lost (called x) else 0) <= ahead x lost + at_last x (fun _ => 1))
      by (unfold lost at 1; lra).
    apply onward_mass; auto. intro n. eapply Rle_trans; [|apply Rplus_le_compat].
    2: apply (ahead_upper n lost X); intros; apply lost_range.
    2: apply (onward_at_last n _ X Ret); intro; lra.
    rewrite <- (expect_plus (onward_finite n X)). apply (expect_le (onward_finite n X)).
    unfold lost; intros; lra.
  Qed.

  (** Some states end if their calls of one another are harmless, and all else that they call ends. *)
  Theorem harmless_ends live (inside : nat -> Prop) :
    harmless live ->
    (forall x callee, reachable x -> inside (state_id x) -> callee_of (node_at x) = Some callee ->
       live x = true /\ inside callee \/ state_ends table callee) ->
    forall id, inside id -> state_ends table id.
  Proof.
    intros H Calls id I. apply ends_iff. intros arguments A.
    apply (no_excess live (fun x r => inside (state_id x) /\ r = lost x) H) with (x := root_of id arguments);
      auto using reach_root; [intros x r _ [_ ->]; lra|]. clear id I arguments A.
    intros e Range Upper x r X [I ->]. eapply Rle_trans; [now apply lost_step|]. apply Rplus_le_compat.
    - specialize (Range (called x)). specialize (fun callee => Calls x callee X I).
      pose proof (Upper _ (lost (called x)) (reachable_called X)) as U. pose proof (reachable_node X) as N.
      unfold callee_of, called, sound_node in *. destruct kind_of; try (destruct (live x); lra).
      destruct (Calls _ eq_refl) as [[-> ?]|Ends]; [auto|].
      apply ends_iff with (2 := proj2 N) in Ends. destruct (live x); lra.
    - apply (ahead_le _ _ X). intros o O. split; [apply Upper; auto using reach_next|apply Range].
  Qed.
End Doubts.
