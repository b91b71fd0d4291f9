(** If states end and bounds hold as the checker has noted, a root that passes proves its claim. *)

From Coq Require Import List ZArith QArith Reals Qreals Lia Lra Bool.
From Mast Require Import Spec Forms FormFacts Certificate Sorts Logic Values States Goals Roots TreeSemantics.
From Mast Require Import Lists Passing Expectations Model Denotation ValueFacts StateFacts GoalFacts.
Import ListNotations.
Local Open Scope R_scope.

Section RootFacts.
  Context {W : setting}.

  (** What a bound says of the runs of a state's term: if each case hands back at least [f] of its
      result, then [f] and the calls, if they count, come to no more than the bound starts with. *)
  Definition bounds_runs (d : declared) (it : account) : Prop :=
    forall arguments env, instance_of d arguments env ->
      (forall o, may_end d arguments o -> 0 <= handed_back it arguments o) /\
      forall fuel f, paid f ->
        (forall o, may_end d arguments o -> f (result_of d arguments o) <= handed_back it arguments o) ->
        expect whole (if account_counts it then 1 else 0) fuel env (declared_term d) f
        <= eval_at arguments (account_start it).

  (** The promise, as [holds_in] has it. *)
  Definition keeps (arguments : list value) (env : environment) (t : term_id) (p : promise) : Prop :=
    match p with
    | Total result => returns_in whole env t (total result)
    | Ends => ends whole env t
    | Calls most =>
        ends whole env t /\ forall fuel, expect whole 1 fuel env t (fun _ => 0) <= amount arguments most
    | Mean most =>
        ends whole env t /\
        forall fuel, expect whole 0 fuel env t (fun v => IZR (Z.max 0 (as_number v))) <= amount arguments most
    | Diverges => exists p, p < 1 /\ forall fuel, expect whole 0 fuel env t (fun _ => 1) <= p
    end.

  Variables (states : list declared) (ending : list bool) (bounds : list account).
  Hypothesis Citable : citable states ending.
  Hypothesis Bounds : forall it d, In it bounds -> nth_error states (account_state it) = Some d -> bounds_runs d it.

  Section Promises.
    (** [rho] are the claim's arguments, and [arguments] the cited state's. *)
    Variables (rho arguments : list value) (sc : scope) (env : environment).
    Variables (id : nat) (d : declared) (values : list sval).
    Hypotheses (Scope : satisfies rho sc) (State : nth_error states id = Some d).
    Hypotheses (Values : Forall2 (denotes rho) values arguments) (Instance : instance_of d arguments env).

    Lemma state_is_ending_sound u : passes ctx (state_is_ending ending id) u -> ends whole env (declared_term d).
    Proof. intros H%passes_require. eapply returns_in_weaken; [eapply (Citable _ _ State)|]; eauto. Qed.

    Lemma bound_of_sound number it start : passes ctx (bound_of ctx bounds id values number) (it, start) ->
      bounds_runs d it /\ stands rho start (eval_at arguments (account_start it)).
    Proof.
      unfold bound_of. intro H. passed. apply Nat.eqb_eq in Pass0 as Same. split; [|eauto using form_at_sound].
      apply Bounds; [eauto using nth_error_In|congruence].
    Qed.

    Lemma within_claim_sound start most x u :
      passes ctx (within_claim ctx sc start most) u -> stands rho start x -> x <= amount rho most.
    Proof.
      unfold within_claim. intros H X. passed. apply (quantity_form_sound _ _ (proj1 Scope)) in Pass.
      enough (0 <= amount rho most - x) by lra.
      eapply show_sound; eauto. intro. now rewrite eval_fminus, Pass, X.
    Qed.

    (** [least] is the form of [f], whatever unknowns are in scope. *)
    Lemma hands_back_sound it least (f : value -> R) u o :
      passes ctx (hands_back ctx sc d values it least) u ->
      (forall rho a v g, denotes rho a v -> least a = Some g -> stands rho g (f v)) ->
      may_end d arguments o -> f (result_of d arguments o) <= handed_back it arguments o.
    Proof.
      unfold hands_back, handed_back. intros H Least O. passed. apply passes_each2 in H.
      destruct (outcomes_sound _ _ _ _ _ _ _ (proj1 (Citable _ _ State)) Scope Values (proj1 (proj1 Instance)) Pass O)
        as (outcome & Outcome & Brings & All & Result).
      destruct (Forall2_nth_left _ _ _ _ _ H Outcome) as (back & Back & Shown). rewrite (nth_error_nth _ _ _ Back).
      passed. apply Rge_le, Rminus_ge, Rle_ge. eapply show_sound; [eapply satisfies_under; eauto|exact Shown|].
      intro. now rewrite eval_fminus, (form_at_sound _ _ _ _ _ All Pass1), (Least _ _ _ _ Result Pass0).
    Qed.

    Lemma bound_without_calls it fuel f : bounds_runs d it -> paid f ->
      (forall o, may_end d arguments o -> f (result_of d arguments o) <= handed_back it arguments o) ->
      expect whole 0 fuel env (declared_term d) f <= eval_at arguments (account_start it).
    Proof.
      intros Bound F Back. eapply Rle_trans, (proj2 (Bound _ _ Instance) fuel f F Back).
      apply expect_monotone; [destruct (account_counts it)|intro]; lra.
    Qed.

    Lemma check_promise_sound p bound u :
      passes ctx (check_promise ctx ending bounds sc id d values p bound) u -> keeps rho env (declared_term d) p.
    Proof.
      destruct p, bound; unfold check_promise; intro H; passed; simpl.
      - eauto using state_is_ending_sound.
      - apply bound_of_sound in Pass0 as [Bound Start]. destruct (Bound _ _ Instance) as [NoDebt Most].
        split; [eauto using state_is_ending_sound|]. intro fuel. rewrite H in Most.
        eapply Rle_trans, within_claim_sound; eauto. apply Most; auto. intro. lra.
      - apply bound_of_sound in Pass0 as [Bound Start].
        split; [eauto using state_is_ending_sound|]. intro fuel.
        eapply Rle_trans, within_claim_sound; eauto. apply bound_without_calls; auto.
        + intro. apply IZR_le. lia.
        + intros o O. apply Z.max_case; [now apply (Bound _ _ Instance)|].
          apply (hands_back_sound _ _ (fun v => IZR (as_number v)) _ _ H); auto.
          intros ? ? ? ? [] [= <-]; auto.
      - apply bound_of_sound in Pass as [Bound Start%stands_now]. unfold eval_at at 1 in Start.
        rewrite (as_constant_sound _ _ _ Pass0) in Start. eexists. split; [|intro; apply bound_without_calls; eauto].
        + rewrite <- Start, <- (Q2R_whole 1). apply Qlt_Rlt, Qnot_le_lt. intros L%Qle_bool_iff. now rewrite L in Pass1.
        + intro. lra.
        + intros o O. apply (hands_back_sound _ _ (fun _ => 1) _ _ H); auto.
          intros ? ? ? ? _ [= <-] ?. apply (eval_fint _ 1).
    Qed.
  End Promises.

  Theorem check_root_sound c r u arguments :
    passes ctx (check_root ctx states ending bounds c r) u ->
    Forall2 total (map snd (claim_parameters c)) arguments -> Forall (meets arguments) (claim_precondition c) ->
    keeps arguments (bind [] (combine (map fst (claim_parameters c)) arguments)) (claim_body c) (claim_promise c).
  Proof.
    unfold check_root. intros H Sorted Meets. passed.
    pose proof (precondition_forms_sound _ _ Sorted _ _ Pass Meets) as Scope.
    pose proof (covers_combine _ (map fst (claim_parameters c)) _ _ (unknowns_denote _ _ Sorted [])) as Covers.
    assert (knows arguments []) as Known by constructor.
    destruct (claim_promise c), (root_bound r); try solve [eapply cite_total_sound; eauto];
      apply passes_and_then in H as ([d values] & Cite & H);
      destruct (cite_sound _ _ _ _ _ Citable Scope Known _ _ _ _ _ _ Covers Cite) as (State & -> & ? & ? & ?);
      eapply check_promise_sound; eauto.
  Qed.
End RootFacts.
