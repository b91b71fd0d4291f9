(** A chance lemma is true: its lucky part keeps the probability of a failure short of 1. By induction
    on the bound on the level, and within that on the lemma's place. *)

From Coq Require Import List Reals Lra Lia.
From Mast Require Import Spec Forms Certificate Trees TreeSemantics Limits Positions Demands DemandFacts Chances Luck.
Import ListNotations.
Local Open Scope R_scope.

Section ChanceLemmas.
  Context {Val Note : Type} {M : model Val Note} {T : trees Val Note}.
  Variable own : nat -> option (state Val Note).
  Hypothesis own_states : are_states own.

  Lemma statement_means {it} : met (check_statement own it) [] ->
    (exists s, own (chance_state it) = Some s) /\
    forall x, reachable x -> state_id x = chance_state it ->
      eval_at (values_at x) (chance_level it) = eval_at (state_arguments x) (chance_level it).
  Proof.
    unfold check_statement. destruct own as [s|] eqn:E; [|easy]. intros [_ Met]. split; eauto.
    intros x X Id. rewrite <- Id in E. apply (formed_in_state X (own_states _ _ E)). intros fresh A.
    apply (Met _ A).
  Qed.

  Lemma no_live_call (p : point Val Note) : is_live [] p = false.
  Proof. unfold is_live. now destruct kind_of. Qed.

  Lemma lemma_sound lemmas it number b :
    met (check_statement own it) [] -> met (check_part measure_form own lemmas it number 0 [] []) [] ->
    (forall n other, nth_error lemmas n = Some other -> may_invoke (n <? number) b ->
       lemma_below table other (lower (n <? number) b)) ->
    lemma_below table it b.
  Proof.
    intros [_ Level]%statement_means Part Others.
    assert (Failure : forall o, failure it o <= 1) by (intro; unfold failure; destruct is_success; simpl; lra).
    set (inside x := reachable x /\ state_id x = chance_state it /\
      eval_at (state_arguments x) (chance_level it) < b).
    eapply for_small_weaken.
    - apply (lucky_part_sound lemmas it number 0 [] [] b 1 (fun x => at_last x (failure it)) inside)
        with (own := own); auto.
      + intros x (X & Id & B). rewrite Level; auto using at_last_range.
      + intros x (X & Id & B) _ Ret. split; [now apply at_last_ahead|]. split; auto using reach_next.
      + intros x case values _ K Success. apply limit_least; [lra|]. intro. rewrite (result_return _ _ K).
        unfold failure; simpl. rewrite Success. apply Rle_refl.
      + now intros [|n].
    - intros e _ Short arguments fuel A [Hold B]. eapply Rle_trans; [now apply run_at_last|].
      rewrite <- (Rmult_1_l (1 - e)). apply Short; auto. split; auto using reach_root.
  Qed.

  Theorem check_lemmas_sound earlier given : Forall (true_lemma table) earlier ->
    met (check_lemmas measure_form own (earlier ++ given) given) [] ->
    Forall (true_lemma table) (earlier ++ given).
  Proof.
    rewrite !Forall_forall. intros Earlier [Statements Parts] it [number N]%In_nth_error b.
    revert b number it N.
    apply level_induction. intros number it b N Others. destruct (Nat.lt_ge_cases number (length earlier)).
    - rewrite nth_error_app1 in N by easy. eapply Earlier, nth_error_In, N.
    - rewrite nth_error_app2 in N by easy. apply (met_each_from _ _ _ _ _ _ Parts) in N as Part.
      rewrite app_length in Part. replace (_ + (number - _))%nat with number in Part by lia.
      apply (lemma_sound _ _ _ _ (met_for_each Statements _ (nth_error_In _ _ N)) Part Others).
  Qed.
End ChanceLemmas.
