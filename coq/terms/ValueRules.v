(** The rules for returns, calls, opening an unknown, forgetting a closure, and applying an unknown
    function. They keep every unknown a total value of its sort. *)

From Coq Require Import List ZArith Reals Lia Lra Bool.
From Mast Require Import Spec Forms Sorts Logic Values Machine States Grow Trees FiniteSums TreeSemantics.
From Mast Require Import Lists Passing Expectations Model Measures Denotation ValueFacts Worth MachineFacts.
From Mast Require Import StateFacts Tracking Edges.
Import ListNotations.

Lemma place_of_In c l : In c l -> nth_error l (place_of c l) = Some c.
Proof.
  induction l as [|d l IH]; simpl; [easy|]. destruct (Nat.eqb_spec d c); simpl; intuition congruence.
Qed.

Section ValueRules.
  Context {W : setting} (states : list declared) (table : list (state sval note)).
  Variables (id : nat) (own : declared) (arguments rho : list value) (sc : scope) (known : knowledge)
    (c : config).
  Hypotheses (Heads : Forall2 is_state_of states table) (Scope : satisfies rho sc) (Known : knows rho known).
  Notation P := (the_program ctx).
  Notation holds := (rule_holds states table id own arguments rho c).

  Lemma give_back_sound place number given ruled :
    nth_error states id = Some own -> well_declared own -> Forall2 total (declared_sorts own) arguments ->
    Forall2 (denotes rho) (unknowns_from 0 (declared_sorts own)) arguments ->
    stands_at rho c place -> passes ctx (give_back ctx own sc known c number given) ruled ->
    holds place ruled.
  Proof.
    unfold give_back. destruct place as [now waiting]. intros Own Declared Sorted Arguments [Focus Waiting] H.
    simpl in *.
    destruct Focus as [|a v D]; passed. destruct Waiting; passed.
    destruct (read_all_sound _ _ _ _ _ Scope Pass0) as (vs & All & Total).
    pose proof (Forall2_app Arguments All) as Values.
    intros p K _. unfold sound_node, is_return. rewrite K. cbn [fst denotation term_model].
    rewrite (all_denote_now _ _ _ All).
    split; [split; [eauto using all_measured|]|do 2 eexists; split; [|discriminate]].
    - apply (may_return_ends _ _ Heads _ _ Own). eexists. repeat split; eauto using show_at_sound.
    - eapply returns; [exact K|]. rewrite (all_denote_now _ _ _ All). unfold result_of. simpl. rewrite Pass.
      do 2 f_equal. symmetry. eapply describes_sound; eauto using results_denote, nth_error_In.
  Qed.

  Lemma measure_equations_last later u a v measures equations :
    nth_error later u = Some v -> denotes later a v ->
    map_option (measure_equation ctx u a) measures = Some equations ->
    Forall (lasting later) (concat equations).
  Proof.
    intros U D H%map_option_Forall2. induction H as [|m ? ? ? E _ IH]; [constructor|]. apply Forall_app.
    split; auto.
    unfold measure_equation in E. succeeded. apply (measure_of_sound _ _ _ _ _ D) in Heqo.
    apply (counts_fatom _ _ (Some m)) in U. repeat constructor; (eapply counts_lasting; [count|lia]).
  Qed.

  Lemma open_sound place u ruled :
    stands_at rho c place -> passes ctx (open ctx sc known u) ruled -> holds place ruled.
  Proof.
    unfold open. intros At H. passed. destruct (satisfies_unknown _ _ _ _ Scope Pass) as (v & U & Total).
    destruct (total_opens _ _ _ Pass1 Total) as (ctor & fields & -> & Place%place_of_In).
    apply map_option_Forall2 in Pass2.
    destruct (Forall2_nth_left _ _ _ _ _ Pass2 Place) as (e & E & Opened).
    eapply holds_in_place; [exact (pick_opened _ _ _ _ _ _ U)|exact E|].
    unfold opened_to in Opened. succeeded. apply (total_built _ _ _ _ Heqo) in Total.
    apply (nth_error_extend _ fields) in U.
    pose proof (denotes_built_as _ x ctor _ _ (fresh_denote _ _ _ _ Scope Total)).
    apply follows_in_place; [exact At|split|repeat constructor]; eauto using measure_equations_last.
  Qed.

  Lemma one_fresh s a v : hd_error (fresh sc [s]) = Some a -> total s v -> denotes (rho ++ [v]) a v.
  Proof.
    intros [= <-] Total. assert (Forall2 total [s] [v]) as All by auto.
    apply (fresh_denote _ _ _ _ Scope) in All. now inversion All.
  Qed.

  Section Citing.
    Variables (cited : list declared) (ending : list bool).
    Hypothesis Citable : citable cited ending.

    Lemma forget_sound place given number body ruled :
      stands_at rho c place -> passes ctx (forget ctx cited ending sc known given number body) ruled ->
      holds place ruled.
    Proof.
      unfold forget. intros At H. passed. rename x into closure. destruct x0 as [| | |from to| |]; passed.
      apply (read_denotes _ _ _ _ Scope) in Pass. eapply holds_in_place; [reflexivity..|].
      apply follows_in_place; [exact At|split|]; repeat constructor.
      - apply (total_arrow _ _ total_totality). intros v Total.
        destruct (enter_closure_sound _ _ _ _ _ _ _ (denotes_later _ [v] _ _ Pass) (one_fresh _ _ _ Pass1 Total) Pass2)
          as (env & Enter & Covers).
        do 2 eexists. split; [exact Enter|].
        eapply cite_total_sound; [exact Citable|..|exact Covers|exact Pass3].
        + apply satisfies_under; [|split]; auto.
        + now apply knows_later.
      - simpl. rewrite <- (satisfies_length _ _ Scope). eauto using nth_error_middle, denotes_later.
    Qed.

    Lemma call_sound place callee ruled :
      (forall id d, nth_error cited id = Some d -> nth_error states id = Some d) ->
      stands_at rho c place -> passes ctx (call ctx cited sc known c callee) ruled -> holds place ruled.
    Proof.
      unfold call. destruct place as [now waiting]. intros Within At H. pose proof (proj1 At) as Focus.
      simpl in Focus.
      destruct Focus as [symbolic env t Covers|]; passed.
      destruct (cite_sound _ _ _ _ _ Citable Scope Known _ _ _ _ _ _ Covers Pass)
        as (D & -> & vs & All & Instance).
      destruct (Citable _ _ D) as [Declared _]. apply Within in D.
      pose proof (all_denote_now _ _ _ All) as <-.
      intros p K _. unfold sound_node, possible. rewrite K. cbn [fst snd].
      split; [eauto using all_measured, instance_activates|]. do 2 eexists. split; [eapply calls; eauto|].
      intros _ o O%(may_return_ends _ _ Heads _ _ D).
      destruct (outcomes_sound _ _ _ _ _ _ _ Declared Scope All (proj1 (proj1 Instance)) Pass0 O)
        as (it & It & ? & _ & ?).
      eexists. split; [apply map_nth_error, It|]. apply (follows_to _ _ _ _ _ _ _ _ At); auto using on_value.
    Qed.
  End Citing.

  Lemma apply_unknown_sound symbolic env t waiting it given ruled :
    stands_at rho c (Running env t, waiting) -> covers rho symbolic env ->
    nth_error (terms whole) t = Some it ->
    passes ctx (apply_unknown ctx sc known given symbolic it) ruled -> holds (Running env t, waiting) ruled.
  Proof.
    unfold apply_unknown. intros At Covers Term H.
    destruct it as [| | | | | |head [|argument []]| | | | | |]; passed.
    destruct x as [|u| |]; passed. destruct x as [| | |from to| |]; passed. rename x into a.
    destruct (sval_of_sound _ _ _ _ _ Covers Pass) as (function & Function & D).
    inversion_clear D as [|? ? U| |].
    destruct (sval_of_sound _ _ _ _ _ Covers Pass3) as (v & Argument & V).
    apply (read_denotes _ _ _ _ Scope) in Pass1.
    pose proof (same_sound _ _ _ _ _ _ _ _ Scope Known Pass4 Pass1 V) as <-.
    destruct (satisfies_unknown _ _ _ _ Scope Pass0) as (found & Found & Total).
    replace found with function in Total by congruence.
    destruct (proj1 (total_arrow _ _ total_totality _ _ _) Total _ (fit_sound _ _ _ Scope _ _ _ Pass2 Pass1))
      as (inner & body & Enter & Returns).
    apply (nth_error_nth _ _ (VNumber 0)) in U. intros p K Children.
    assert (forall v, may_result p v <-> total to v) as Result.
    { unfold may_result, result_sorts. destruct (children p); [discriminate|]. injection Children as -> _.
      split; [now inversion 1|auto]. }
    unfold sound_node, possible. rewrite K. cbn [fst snd applied applied_cost term_model]. unfold apply_at.
    rewrite U, Enter.
    assert (forall fuel, finite_sum (may_result p) (expect whole 0 fuel inner body)) as Finite
      by (intro; eapply finite_sum_weaken; [apply finite_within, Returns|apply Result]).
    repeat split.
    - apply Finite.
    - apply expect_at_most_one. intro. lra.
    - intros n f F. set (g w := Rmax 0 (f w)).
      rewrite !(expect_ext (Finite _) f g) by (intros; symmetry; apply Rmax_right; auto).
      apply expect_rising; auto using Rle_refl. intro. apply Rmax_l.
    - intros q Q. destruct (Returns q Q) as [fuel Fuel]. exists fuel.
      eapply Rlt_le_trans, expect_monotone; [exact Fuel|lra|apply indicator_range].
    - intro. apply expect_paid; [|intro]; lra.
    - do 2 eexists. split.
      + eapply applies; [exact K|rewrite U; exact Enter|]. eapply action_steps_to.
        * unfold action_of. rewrite Term. simpl.
          now rewrite Argument, (value_not_named _ _ _ Function), Function, Enter.
        * reflexivity.
      + intros _ o (v & Total'%Result & ->). eexists. split; [reflexivity|].
        apply (follows_to _ _ _ _ _ _ _ _ At); [split; simpl; auto|]. constructor. eapply one_fresh; eauto.
  Qed.
End ValueRules.
