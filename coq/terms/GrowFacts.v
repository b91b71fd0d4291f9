(** A tree that the checker has grown tracks its state's term. By induction on its depth, with one
    lemma for each rule. *)

From Coq Require Import List ZArith Reals Lia Bool.
From Mast Require Import Spec Certificate Sorts Logic Values Machine States Grow Trees TreeSemantics.
From Mast Require Import Lists Passing Model Denotation Worth MachineFacts StateFacts Tracking.
From Mast Require Import Edges NumberRules ValueRules.
Import ListNotations.
Local Open Scope nat_scope.

Lemma follow_all_each G follow edges : forall rest below left,
  passes G (follow_all follow edges rest) (below, left) ->
  Forall2 (fun e child => exists rest left, passes G (follow e rest) (child, left)) edges below.
Proof. induction edges; simpl; intros; passed; constructor; eauto. Qed.

Lemma subtree_edge G states ending own depth sc known c moved e rest p left :
  passes G (subtree G states ending own depth sc known c moved e rest) (p, left) ->
  unknowns p = edge_unknowns e /\ hypotheses p = edge_hypotheses e.
Proof. destruct depth, rest as [? [|]]; simpl; intro; passed. auto. Qed.

Section GrowFacts.
  Context {W : setting} (states : list declared) (table : list (state sval note)).
  Hypothesis Heads : Forall2 is_state_of states table.

  (** The states that there were when the tree was grown, and the state whose tree it is. *)
  Variables (cited : list declared) (ending : list bool) (id : nat) (own : declared).
  Hypotheses (Citable : citable cited ending)
    (Within : forall id d, nth_error cited id = Some d -> nth_error states id = Some d).
  Hypotheses (Own : nth_error cited id = Some own) (Later : length ending <= id).

  Section Instance.
    Variable arguments : list value.
    Hypothesis Sorted : Forall2 total (declared_sorts own) arguments.

    Definition starts_with_arguments (rho : list value) : Prop :=
      Forall2 (denotes rho) (unknowns_from 0 (declared_sorts own)) arguments.

    Lemma rule_sound rho sc known c place b ruled :
      satisfies rho sc -> knows rho known -> starts_with_arguments rho -> stands_at rho c place ->
      passes ctx (rule ctx cited ending own sc known c b) ruled ->
      rule_holds states table id own arguments rho c place ruled.
    Proof.
      intros Scope Known Arguments At H. destruct b; cbn [rule] in H.
      2, 3, 6, 9: unfold in_focus in H; pose proof (proj1 At) as Focus; destruct place as [now waiting];
        simpl in Focus;
        destruct Focus; passed; apply whole_terms in Pass.
      - eapply give_back_sound; eauto. apply (Citable _ _ Own).
      - eapply coin_sound; eauto.
      - eapply draw_sound; eauto.
      - eapply divide_sound; eauto.
      - eapply apply_unknown_sound; eauto.
      - eapply split_sound; eauto.
      - eapply open_sound; eauto.
      - eapply forget_sound; eauto.
      - eapply call_sound; eauto.
      - passed. now apply (absurd_sound _ _ Scope) in Pass.
    Qed.

    Lemma subtree_tracks depth : forall rho sc known c moved e rest p left fresh moves place,
      satisfies rho sc -> knows rho known -> starts_with_arguments rho -> follows rho c e fresh moves place ->
      passes ctx (subtree ctx cited ending own depth sc known c moved e rest) (p, left) ->
      tracks states table id own arguments (moved || moves) p (rho ++ fresh) place.
    Proof.
      induction depth as [|depth IH];
        intros rho sc known c moved e [number [|n nodes]] p left fresh moves place;
        intros Outer Before Arguments [Brings Knows At ->] H;
        cbn [subtree] in H; passed.
      pose proof (satisfies_under _ _ _ _ _ Outer Brings) as Scope.
      apply (all_denote_later _ fresh) in Arguments.
      assert (knows (rho ++ fresh) (edge_known e ++ known)) as Known
        by (apply Forall_app; split; [|apply knows_later]; auto).
      destruct (steps_sound _ _ _ _ Scope Known _ _ _ _ _ At Pass) as (there & Runs & There).
      apply follow_all_each in Pass2.
      match goal with |- tracks _ _ _ _ _ _ ?node _ _ =>
        destruct (rule_sound _ _ _ _ _ _ _ Scope Known Arguments There Pass0 node eq_refl)
          as (Node & moves & next & Behaves & Edges)
      end.
      { simpl. clear - Pass2. induction Pass2 as [|? ? ? ? (? & ? & [? _]%subtree_edge)]; simpl; congruence. }
      apply (Tracks _ _ _ _ _ _ _ _ _ (node_steps n) there moves next); auto.
      - intros callee Callee Unmoved. rewrite Unmoved in Pass1. destruct k; try discriminate.
        injection Callee as ->.
        apply negb_true_iff, Nat.leb_gt in Pass1. lia.
      - intros N o O. destruct (Edges N o O) as (taken & Taken & Follows).
        destruct (Forall2_nth_left _ _ _ _ _ Pass2 Taken) as (child & Child & ? & ? & Below). exists child.
        split; [|eapply IH; eauto]. split; auto. apply subtree_edge in Below as [-> ->].
        apply brings_admits, Follows.
    Qed.
  End Instance.

  Theorem grow_tracks nodes s arguments env :
    passes ctx (grow ctx cited ending own nodes) s -> instance_of own arguments env ->
    tracks states table id own arguments false (tree s) arguments (Running env (declared_term own), []).
  Proof.
    unfold grow. intros H [Admits Covers]. passed. simpl. rewrite <- (app_nil_r arguments) at 2.
    eapply (subtree_tracks arguments (proj1 Admits)) with (moved := false) (moves := false); [..|exact Pass].
    - now apply precondition_lasts; [apply (Citable _ _ Own)|].
    - constructor.
    - apply (unknowns_denote _ _ (proj1 Admits) []).
    - apply follows_in_place; now repeat constructor.
  Qed.
End GrowFacts.

Lemma grow_is_state_of G states ending own nodes s :
  passes G (grow G states ending own nodes) s -> is_state_of own s.
Proof. unfold grow. intro. passed. now repeat split. Qed.
