(** The sure layer. Take a doubt only where the rank is below [k]. No live call leaves that region,
    and one that is cut leads below [k - 1], where by induction nothing is in doubt. So it is a doubt
    about the calls that stay, and hence 0. *)

From Coq Require Import List Reals Lra.
From Mast Require Import Spec Lists Forms FormFacts Trees TreeSemantics Limits Positions Doubts.
From Mast Require Import Demands DemandFacts Layers LiveCalls.
Import ListNotations.
Local Open Scope R_scope.

Section SureLayer.
  Context {Val Note : Type} {M : model Val Note} {T : trees Val Note}.
  Implicit Type x : position Val Note.
  Variables (own : nat -> option (state Val Note)) (live : nat ->
    list nat) (ranks : list (nat * (form * list bool))).
  Hypothesis own_states : are_states own.
  Hypothesis checked : met (check_sure measure_form own live ranks) [].

  Let staying :=
    live_at own (live_after live (map_parts (fun id part => unmarked own live id (snd part)) ranks)).

  Definition ranked_below (k : R) x : Prop :=
    exists part, lookup ranks (state_id x) = Some part /\ eval_at (state_arguments x) (fst part) < k.

  Lemma rank_falls k x : reachable x -> ranked_below k x -> live_at own live x = true ->
    if staying x then ranked_below k (called x) else 0 < k /\ ranked_below (k - 1) (called x).
  Proof.
    intros X ([rank marks] & L & K) Live. destruct checked as (_ & Forms & Each).
    pose proof (met_for_each Each _ (lookup_In _ _ _ L)) as Met. cbv beta iota in Met. unfold live_at in Live.
    destruct (own (state_id x)) as [s|] eqn:E; [|easy]. unfold staying. rewrite (live_in_part _ _ _ L E).
    destruct Met as [_ Met]. apply (visited_root _ _ (own_states _ _ E) (reachable_activation X)) in Met.
    destruct (visited_all _ _ X Met) as [below V]. apply (visited_step _ _ X V) in Live as Rank.
    unfold check_rank in Rank. destruct at_callee as [f|] eqn:F; [|easy].
    destruct (eval_at_callee X F) as (part & L' & Next). rewrite <- (eval_part _ own_states Forms X L) in K.
    destruct (is_live_kind _ _ Live) as (? & ? & Kind). unfold is_live. rewrite Kind. cbn [fst snd] in *.
    destruct is_among.
    - apply met_no_more in Rank. exists part. split; auto; lra.
    - destruct Rank as [Sign Fall%met_no_more]. simpl in Sign. split; [lra|]. exists part. split; auto.
      evaluate. lra.
  Qed.

  Theorem sure_layer_sound : harmless staying -> harmless (live_at own live).
  Proof.
    intro H. apply (harmless_by_parts _ _ _ _ H). intros d D.
    enough (All : forall k x, reachable x -> ranked_below k x -> d x <= 0).
    { intros x part X L. apply (All (eval_at (state_arguments x) (fst part) + 1)); auto. exists part.
      split; auto; lra. }
    refine (bound_induction _ _). intros k IH x X K.
    apply (no_excess staying (fun x r => ranked_below k x /\ r = d x) H) with (x := x); auto; clear x X K.
    - intros x r X [_ ->]. now apply D.
    - intros e Range Upper x r X [K ->]. eapply Rle_trans; [now apply D|]. apply Rplus_le_compat.
      + pose proof (rank_falls k x X K) as Falls. pose proof (reachable_called X) as C.
        specialize (Range (called x)).
        destruct (live_at own live x); [specialize (Falls eq_refl)|]; destruct (staying x); try lra; auto.
        now apply IH.
      + apply (ahead_le _ _ X). intros o O. split; [apply Upper; auto using reach_next|apply Range].
  Qed.
End SureLayer.
