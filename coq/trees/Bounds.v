(** A bound bounds: the expectation of [W], plus that of the ticks if they count, is at most [V].
    By induction on the fuel, and within that on the tree. It assumes no termination. *)

From Coq Require Import List ZArith Reals Lra Lia.
From Mast Require Import Spec Forms FormFacts Certificate Trees FiniteSums TreeSemantics Runs.
From Mast Require Import Positions Demands DemandFacts Accounts Shares.
Import ListNotations.
Local Open Scope R_scope.

Section Bounds.
  Context {Val Note : Type} {M : model Val Note} {T : trees Val Note}.
  Implicit Type x : position Val Note.
  Variables (own : nat -> option (state Val Note)) (bounds : list account) (layer : list (nat * account)).
  Hypothesis own_states : are_states own.
  Hypothesis layer_keys : forall id its, lookup layer id = Some its -> account_state its = id.

  (** The expected number of ticks from here on. *)
  Definition spent (fuel : nat) x : R :=
    follow (paying table (price_with (cost table fuel) fuel) fuel) (node_at x) (values_at x) (fun _ => 0).

  Lemma spent_onward fuel x : reachable x ->
    spent fuel x = INR (ticks (node_at x)) + callee_cost x fuel + onward fuel x (fun o =>
      spent fuel (next x o)).
  Proof.
    intro X. unfold spent at 1. rewrite follow_step. unfold paying at 1. f_equal.
    destruct (is_return (node_at x)) eqn:Ret; [|now apply follow_onward].
    unfold onward. rewrite Ret. apply (expect_zero (step_finite _ table_sound fuel (reachable_node X))).
  Qed.

  Section Audit.
    Variables (it : account) (live : list nat).

    (** The amount of a node that is handed so much. *)
    Definition amount_at x (handed : R) : R :=
      match entry_amount (entry_of it (node_at x)) with
      | Some given => eval_at (values_at x) given
      | None => handed
      end.

    (** The node passes its check if it is [handed] so much, and its jump is measured from [before]. *)
    Definition audited x (handed before : R) : Prop :=
      exists h b, eval_at (values_at x) h = handed /\ eval_at (values_at x) b = before /\
        met (audit measure_form bounds it (length (state_arguments x)) layer live
               (length (values_at x)) h b (node_at x))
          (values_at x).

    Definition back_at x : event -> R := handed_back it (state_arguments x).

    Lemma audit_unfold arity depth h b (p : point Val Note) :
      audit measure_form bounds it arity layer live depth h b p =
      let amount := amount_of it h p in
      Formed amount /& no_more amount h /& check_jump it p b amount /&
      need (asked, share) := shares measure_form bounds it arity layer live depth p (after_ticks it p amount) in
      asked /&
      each_child depth (fun place depth child =>
        need handed := share place child in
        audit measure_form bounds it arity layer live depth handed
          (if is_live live p then handed else amount) child)
        (children p).
    Proof. now destruct p. Qed.

    Lemma eval_amount_of x h :
      eval_at (values_at x) (amount_of it h (node_at x)) = amount_at x (eval_at (values_at x) h).
    Proof. unfold amount_of, amount_at. now destruct entry_amount. Qed.

    Lemma eval_after_ticks rho (p : point Val Note) f :
      eval_at rho (after_ticks it p f) = eval_at rho f - counted it (INR (ticks p)).
    Proof.
      unfold after_ticks, counted. destruct account_counts; evaluate; rewrite ?opp_IZR, <- ?INR_IZR_INZ; ring.
    Qed.

    Lemma audited_amount {x handed before} : audited x handed before ->
      amount_at x handed <= handed /\
      (jumps it (node_at x) = true -> before + 1 <= amount_at x handed \/ amount_at x handed + 1 <= before).
    Proof.
      intros (h & b & <- & <- & Met). rewrite audit_unfold in Met.
      destruct Met as (_ & ?%met_no_more & Jump & _).
      rewrite <- eval_amount_of. split; auto. unfold check_jump, jumps in *.
      destruct entry_jump; [discriminate| |]; apply met_no_more in Jump; evaluate; auto.
    Qed.

    Lemma audited_return fuel {x handed before} :
      reachable x -> audited x handed before -> is_return (node_at x) = true ->
      result fuel x (back_at x) <= amount_at x handed - counted it (INR (ticks (node_at x))).
    Proof.
      intros X (h & b & <- & <- & Met) (case & values & K)%is_return_kind. rewrite audit_unfold in Met.
      destruct Met as (_ & _ & _ & Met). pose proof (reachable_node X) as N. unfold shares, sound_node in *.
      rewrite K in *. destruct entry_detail; try easy. destruct at_return as [back|] eqn:Back; [|easy].
      destruct Met as [Most%met_no_more _].
      rewrite (result_return _ _ K), <- eval_amount_of, <- eval_after_ticks.
      destruct (reachable_values X) as [more E]. rewrite E in *.
      now rewrite (eval_at_return _ _ _ _ _ (proj1 N) Back) in Most.
    Qed.

    Lemma audited_step {x handed before} :
      reachable x -> audited x handed before -> is_return (node_at x) = false ->
      let left := amount_at x handed - counted it (INR (ticks (node_at x))) in
      exists share, fair bounds it layer x share left /\ delegates layer live x share left /\
        forall o, goes_by x o ->
          audited (next x o) (share o) (if is_live live (node_at x) then share o else amount_at x handed).
    Proof.
      intros X (h & b & <- & <- & Met) Ret. rewrite audit_unfold in Met. destruct Met as (Within & _ & _ & Met).
      destruct shares as [[asked forms]|] eqn:E; [|easy]. destruct Met as [Asked Children].
      eapply shares_fair in E as (share & Hands & Fair & Delegates); eauto.
      2: intro; now rewrite !eval_after_ticks, eval_within.
      rewrite eval_after_ticks, eval_amount_of in *. exists share. repeat split; auto.
      intros o O. apply (met_each_child X O) in Children. cbv beta in Children.
      destruct (forms _ _) as [f|] eqn:F; [|easy].
      apply (Hands _ _ O) in F. eexists f, _. repeat split; [exact F| |exact Children].
      destruct is_live; auto. rewrite <- eval_amount_of. now apply eval_within.
    Qed.

    Lemma audited_bound fuel : (forall its, may_use bounds layer its -> bounds_at table fuel its) ->
      forall x, reachable x -> forall handed before, audited x handed before ->
        result fuel x (back_at x) + counted it (spent fuel x) <= amount_at x handed.
    Proof.
      intro Bounds. refine (position_induction _ _). intros x X IH handed before A.
      rewrite spent_onward by easy. destruct (is_return (node_at x)) eqn:Ret.
      - pose proof (audited_return fuel X A Ret). unfold onward. rewrite Ret.
        destruct (is_return_kind _ Ret) as (? & ? & K). unfold callee_cost, counted in *. rewrite K.
        destruct account_counts; lra.
      - destruct (audited_step X A Ret) as (share & Fair & _ & Children). specialize (Fair _ Bounds).
        pose proof (onward_finite fuel X) as F. rewrite result_onward by easy.
        assert (L : onward fuel x (fun o =>
          result fuel (next x o) (back_at x) + counted it (spent fuel (next x o)))
                    <= onward fuel x share).
        { apply (expect_le F). intros o O. eapply Rle_trans; [eapply (IH o O)|eapply audited_amount]; eauto. }
        rewrite (expect_plus F) in L. unfold counted in *.
        destruct account_counts; [|rewrite (expect_zero F) in L]; lra.
    Qed.

    Lemma audited_root arguments :
      met (check_tree measure_form own bounds layer live it) [] ->
      activation table (account_state it) arguments ->
      audited (root_of (account_state it) arguments) (eval_at arguments (account_start it))
        (eval_at arguments (account_start it)).
    Proof.
      unfold check_tree. destruct own as [s|] eqn:E; [|easy]. apply own_states in E. intros Met A.
      destruct (met_in_state E A Met) as [Root L]. rewrite L in Root.
      exists (account_start it), (account_start it). unfold root_of. now rewrite E.
    Qed.
  End Audit.

  Lemma ends_nonneg it : met (check_ends own it) [] ->
    (exists s, own (account_state it) = Some s) /\ hands_back_no_debt table it /\
    forall arguments, activation table (account_state it) arguments ->
    0 <= eval_at arguments (account_start it).
  Proof.
    unfold check_ends. destruct own as [s|] eqn:E; [|easy]. apply own_states in E. intros (_ & _ & Met).
    repeat split; eauto.
    - intros arguments o A (s' & case & E' & C & Fresh). rewrite E in E'. injection E' as <-.
      destruct (met_in_state E A Met) as [(_ & _ & Ends) _]. apply (met_each_from _ _ _ _ _ _ Ends C _ Fresh).
    - intros arguments A. apply (met_in_state E A Met).
  Qed.

  (** Accounts that use only one another, and true bounds, are true bounds. *)
  Theorem accounts_bound (given : list account) (live : account -> list nat) :
    (forall its, may_use bounds layer its -> true_bound table its \/ In its given) ->
    met (for_each (check_ends own) given) [] ->
    met (for_each (fun it => check_tree measure_form own bounds layer (live it) it) given) [] ->
    forall it, In it given -> true_bound table it.
  Proof.
    intros Used Ends Trees it I. split; [apply ends_nonneg, (met_for_each Ends _ I)|].
    intro fuel. revert it I. induction fuel as [|fuel IH]; intros it I arguments A.
    - apply (ends_nonneg _ (met_for_each Ends _ I)) in A. simpl. destruct account_counts; lra.
    - pose proof (audited_root _ _ _ (met_for_each Trees _ I) A) as Root.
      eapply Rle_trans; [|apply (audited_amount _ _ Root)].
      eapply Rle_trans;
        [|eapply (audited_bound _ _ fuel); eauto using reach_root; intros its [[_ ?]|]%Used; auto].
      rewrite run_result. destruct A as (s & E & _). unfold spent. simpl. rewrite E. apply Rle_refl.
  Qed.
End Bounds.

Theorem check_bounds_sound {Val Note} {M : model Val Note} {T : trees Val Note} own earlier given :
  are_states own -> Forall (true_bound table) earlier ->
  met (check_bounds measure_form own (earlier ++ given) given) [] ->
  Forall (true_bound table) (earlier ++ given).
Proof.
  intros Own Earlier [Ends Trees]. apply Forall_app. split; auto. rewrite Forall_forall in *.
  apply (accounts_bound own (earlier ++ given) [] Own ltac:(easy) given (fun _ => [])); auto.
  intros its [[]%in_app_or|[? [=]]]; auto.
Qed.
