(** Lucky parts. Let [u] be at most [most], and at most its own average over the next position; and
    let it be 0 at each success. If a lucky part passes, [u] falls short of [most] at the root by a
    fraction that depends only on the bound on the level. Each step of the part multiplies that
    fraction by its own odds, and it has finitely many steps. *)

From Coq Require Import List ZArith QArith Reals Qreals Bool Lra Lia.
From Mast Require Import Spec Lists Forms FormFacts Certificate Trees FiniteSums TreeSemantics Odds Limits.
From Mast Require Import Positions Demands DemandFacts Chances.
Import ListNotations.
Local Open Scope R_scope.

Definition unless (good : bool) : R := if good then 0 else 1.

Section Statements.
  Context {Val Note : Type} {M : model Val Note}.

  (** The lemma's conditions hold, and its level is below [b]. *)
  Definition qualifies (it : chance) (b : R) (arguments : list value) : Prop :=
    hold_at arguments (chance_conditions it) /\ eval_at arguments (chance_level it) < b.

  Definition failure (it : chance) (o : event) : R := unless (is_success it (fst o)).

  Definition lemma_below (states : list (state Val Note)) (it : chance) (b : R) : Prop :=
    for_small (fun e => forall arguments fuel,
      activation states (chance_state it) arguments -> qualifies it b arguments ->
      run states fuel (chance_state it) arguments (failure it) <= 1 - e).

  Definition true_lemma (states : list (state Val Note)) (it : chance) : Prop :=
    forall b, lemma_below states it b.
End Statements.

(** From a level below [b], an earlier lemma is used below [b], and any other below [b - 1]. *)
Definition lower (earlier : bool) (b : R) : R := if earlier then b else b - 1.
Definition may_invoke (earlier : bool) (b : R) : Prop := earlier = false -> 0 < b.

Lemma level_induction {A} (l : list A) (P : A -> R -> Prop) :
  (forall number it b, nth_error l number = Some it ->
     (forall n other, nth_error l n = Some other -> may_invoke (n <? number) b ->
     P other (lower (n <? number) b)) ->
     P it b) ->
  forall b number it, nth_error l number = Some it -> P it b.
Proof.
  intro Step. refine (bound_induction _ _). intros b Lower.
  induction number as [number Earlier] using lt_wf_ind.
  intros it E. apply (Step _ _ _ E). intros n other N May. destruct (Nat.ltb_spec n number); simpl; eauto.
Qed.

Section Luck.
  Context {Val Note : Type} {M : model Val Note} {T : trees Val Note}.
  Notation position := (position Val Note).
  Implicit Types x y : position.
  Variables (lemmas : list chance) (it : chance) (earlier_lemmas earlier_escapes : nat).
  Variables (escapes : list chance) (live : list nat) (b most : R).
  Variables (u : position -> R) (inside : position -> Prop).

  Hypothesis inside_facts : forall x, inside x ->
    reachable x /\ 0 <= u x <= most /\ eval_at (values_at x) (chance_level it) < b.
  Hypothesis inside_step : forall x, inside x -> is_live live (node_at x) = false ->
    is_return (node_at x) = false ->
    u x <= ahead x u /\ forall o, goes_by x o -> inside (next x o).
  Hypothesis at_success : forall x case own, inside x -> kind_of (node_at x) = KReturn case own ->
    is_success it case = true -> u x <= 0.
  Hypothesis lemmas_hold : forall n other, nth_error lemmas n = Some other ->
    may_invoke (n <? earlier_lemmas) b ->
    lemma_below table other (lower (n <? earlier_lemmas) b).
  Hypothesis escapes_hold : forall n other, nth_error escapes n = Some other ->
    may_invoke (n <? earlier_escapes) b ->
    for_small (fun e => forall x, inside x -> is_live live (node_at x) = true ->
    state_id (called x) = chance_state other ->
      qualifies other (lower (n <? earlier_escapes) b) (state_arguments (called x)) -> u x <= most * (1 - e)).

  Lemma invoke_means {x other earlier callee values} : inside x -> kind_of (node_at x) = KCall callee values ->
    met (invoke measure_form it (length (values_at x)) other earlier callee values) (values_at x) ->
    may_invoke earlier b /\ callee = chance_state other /\
    qualifies other (lower earlier b) (map (denotation (values_at x)) values).
  Proof.
    intros (N%reachable_node & _ & Level)%inside_facts K (E%met_required%Nat.eqb_eq & Conditions & Met).
    unfold sound_node in N. rewrite K in N. destruct N as [Ms _].
    assert (hold_at (map (denotation (values_at x)) values) (chance_conditions other)).
    { apply Forall_forall. intros f F%(met_for_each Conditions). destruct (at_call _ _ _ f) eqn:There; [|easy].
      now rewrite <- (eval_at_call _ _ _ _ Ms There). }
    destruct (at_call _ _ _ (chance_level other)) eqn:There; [|easy]. unfold qualifies, may_invoke.
    rewrite <- (eval_at_call _ _ _ _ Ms There). destruct earlier.
    - apply met_no_more in Met. repeat split; try easy. simpl; lra.
    - destruct Met as [Sign Fall%met_no_more]. simpl in Sign. repeat split; auto; evaluate; simpl; lra.
  Qed.

  (** The good outcomes have odds [k], and after them [u] is short by [e]. *)
  Lemma short_by_product x (good : event -> bool) k e :
    inside x -> is_live live (node_at x) = false -> is_return (node_at x) = false -> 0 < e <= 1 ->
    (forall fuel, onward fuel x (fun o => unless (good o)) <= 1 - k) ->
    (forall o, goes_by x o -> inside (next x o) -> good o = true -> u (next x o) <= most * (1 - e)) ->
    u x <= most * (1 - k * e).
  Proof.
    intros I Live Ret E Odds Good. destruct (inside_facts x I) as (X & Most & _).
    destruct (inside_step x I Live Ret) as [Step Next].
    assert (Weights : 0 <= most * (1 - e) /\ 0 <= most * e) by nra.
    assert (All : forall n, onward n x (fun o => u (next x o)) <= most * (1 - k * e)).
    { intro n. destruct (onward_subdistribution n X) as [F Mass].
      apply Rle_trans with (onward n x (fun o => most * (1 - e) + most * e * unless (good o))).
      - apply (expect_le F). intros o O. specialize (Good o O (Next o O)).
        destruct (inside_facts _ (Next o O)) as (_ & ? & _).
        destruct (good o); simpl; [specialize (Good eq_refl)|]; lra.
      - rewrite (expect_plus F), (expect_constant F), (expect_scale F). specialize (Odds n).
        apply (Rmult_le_compat_l _ _ _ (proj1 Weights)) in Mass.
        apply (Rmult_le_compat_l _ _ _ (proj2 Weights)) in Odds. lra. }
    eapply Rle_trans; [exact Step|]. apply limit_least; auto. eapply Rle_trans; [|apply (All O)].
    apply (expect_nonneg (onward_finite O X)). intros o O%Next. now apply inside_facts.
  Qed.

  Definition enters (rho : list value) (s : sequel) y : Prop :=
    node_at y = sequel_point s /\
    exists fresh, values_at y = rho ++ fresh /\ admits rho (sequel_unknowns s) (sequel_hypotheses s) fresh.

  Definition short_after (rho : list value) (sequels : list sequel) (e : R) : Prop :=
    forall s y, In s sequels -> inside y -> enters rho s y -> u y <= most * (1 - e).

  (** The step has odds [k] or more. *)
  Definition has_odds (depth : nat) (p : point Val Note) (asked : demand) (sequels : list sequel)
    (k : R) : Prop :=
    forall e x, 0 < e <= 1 -> inside x -> node_at x = p -> length (values_at x) = depth ->
    met asked (values_at x) ->
      short_after (values_at x) sequels e -> u x <= most * (1 - k * e).

  Lemma enters_child {x o} further : inside x -> goes_by x o -> hold_at (values_at x ++ snd o) further ->
    nth_error (children (node_at x)) (fst o) = Some (node_at (next x o)) /\
    enters (values_at x) (into further (node_at (next x o))) (next x o).
  Proof.
    intros (X & _)%inside_facts O H. destruct (next_child X O) as [E [Sorts Hold]]. repeat split; auto.
    exists (snd o). repeat split; auto. now apply Forall_app.
  Qed.

  Lemma split_odds depth p test :
    has_odds depth p (formed_integer test) [Sequel [] [test] p; Sequel [] [fopposite test] p] 1.
  Proof.
    intros e x _ I <- _ (_ & n & N)%met_integer Short. rewrite Rmult_1_l.
    assert (Side : forall f, 0 <= eval_at (values_at x) f ->
      enters (values_at x) (Sequel [] [f] (node_at x)) x).
    { split; auto. exists []. unfold admits. rewrite app_nil_r. split; auto. split; constructor; auto. }
    destruct (Z_lt_le_dec n 0) as [Negative|Positive%IZR_le].
    - eapply Short; [right; now left|auto|apply Side]. evaluate. assert (IZR n <= -1) by (apply IZR_le; lia).
      lra.
    - eapply Short; [now left|auto|apply Side]. lra.
  Qed.

  Lemma all_odds depth p : is_live live p = false -> is_return p = false ->
    has_odds depth p Granted (map (into []) (children p)) 1.
  Proof.
    intros Live Ret e x E I <- _ _ Short. apply (short_by_product x (fun _ => true)); auto.
    - intro n. simpl. rewrite (expect_zero (onward_finite n (proj1 (inside_facts x I)))). lra.
    - intros o O Next _. destruct (enters_child [] I O (Forall_nil _)) as [C%nth_error_In Enters].
      eauto using in_map.
  Qed.

  Lemma arm_odds depth p odds arm q child : kind_of p = KCoin odds -> nth_error odds arm = Some q ->
    nth_error (children p) arm = Some child -> exists k, 0 < k /\ has_odds depth p Granted [into [] child] k.
  Proof.
    intros K Q C. exists (if Rlt_dec 0 (Q2R q) then Q2R q else 1). split; [destruct Rlt_dec; lra|].
    intros e x E I <- _ _ Short. pose proof (reachable_node (proj1 (inside_facts x I))) as N.
    unfold sound_node in N. rewrite K in N. pose proof (odds_positive _ N) as Positive.
    destruct Rlt_dec as [_|[]]; [|rewrite Forall_forall in Positive; eauto using nth_error_In].
    apply (short_by_product x (fun o => fst o =? arm)); auto; try (unfold is_live, is_return; now rewrite K).
    - intro n. unfold onward, is_return, step, step_with. rewrite K. cbn [fst].
      pose proof (toss_finite _ Positive) as F.
      pose proof (toss_one_arm odds arm (fun i => 1 - unless (i =? arm)) Positive) as One.
      cbv beta in One. rewrite (nth_error_nth _ _ _ Q), Nat.eqb_refl in One.
      assert (Whole : toss odds (fun i => unless (i =? arm)) + toss odds (fun i => 1 - unless (i =? arm)) = 1).
      { rewrite <- (expect_plus F). etransitivity; [|apply (toss_mass _ N)]. apply (expect_ext F).
        intros; ring. }
      specialize (One ltac:(apply nth_error_Some; congruence)).
      specialize (One ltac:(intros i _; simpl; destruct (i =? arm); simpl; lra)).
      simpl in One. lra.
    - intros o O Next <-%Nat.eqb_eq. destruct (enters_child [] I O (Forall_nil _)) as [C' Enters].
      eapply Short; eauto. left. congruence.
  Qed.

  Lemma range_odds depth p cuts piece low high child :
    kind_of p = KDraw cuts -> nth_error (children p) piece = Some child ->
    has_odds depth p (check_range it cuts piece low high)
      [into [fminus (drawn depth) low; fminus (foffset high (-1)) (drawn depth)] child] (/ Rmax 1 b).
  Proof.
    intros K C e x E I <- <- Met Short. destruct (inside_facts x I) as (N%reachable_node & _ & Level).
    unfold sound_node in N. rewrite K in N. destruct N as (stops & Cuts & Sorted & One).
    destruct Met as ((WL & l & L)%met_integer & (WH & h & H)%met_integer & Low%met_no_more & High%met_no_more &
                     Wide%met_no_more & Covered%met_no_more).
    rewrite (eval_last_cut _ _ _ Cuts) in Covered. rewrite (eval_nth_cut _ _ _ _ Cuts) in Low.
    rewrite (eval_nth_cut _ _ _ _ Cuts) in High.
    assert (Range : (nth piece (0 :: stops) 0 <= l /\ l + 1 <= h /\ h <= nth piece stops 0)%Z).
    { evaluate. repeat split; apply le_IZR; rewrite ?plus_IZR; simpl nth in *; lra. }
    assert (Piece : forall v, (l <= v < h)%Z -> piece_of stops v = piece /\ (0 <= v < last stops 0)%Z).
    { intros. apply piece_of_between; auto; lia. }
    set (good (o : event) := let v := as_number (hd (VNumber 0) (snd o)) in ((l <=? v) && (v <? h))%Z).
    apply (short_by_product x good); auto; try (unfold is_live, is_return; now rewrite K).
    - intro n. unfold onward, is_return, step, step_with, good. rewrite K, (stops_at_eq _ _ _ Cuts).
      cbn [snd hd as_number].
      unfold unless. rewrite uniformly_outside by (pose proof (Piece l); pose proof (Piece (h - 1)%Z); lia).
      apply Rplus_le_compat_l, Ropp_le_contravar. apply IZR_le in One. pose proof (Rmax_l 1 b).
      pose proof (Rmax_r 1 b).
      apply Rmult_le_reg_r with (Rmax 1 b * IZR (last stops 0%Z)); [nra|]. field_simplify; try lra.
      evaluate. rewrite L, H in *. nra.
    - intros o O Next Good. pose proof (proj2 O) as Drawn. unfold possible in Drawn.
      rewrite K, (stops_at_eq _ _ _ Cuts) in Drawn.
      destruct Drawn as (v & _ & ->). apply andb_prop in Good as [Above%Z.leb_le Below%Z.ltb_lt].
      cbn [snd hd as_number] in *.
      edestruct (enters_child [fminus (drawn (length (values_at x))) low;
        fminus (foffset high (-1)) (drawn (length (values_at x)))] I O)
        as [C' Enters].
      + pose proof (eval_drawn (values_at x) v). apply (eval_within _ [VNumber v]) in WL, WH.
        apply IZR_le in Above. assert (IZR v + 1 <= IZR h) by (rewrite <- plus_IZR; apply IZR_le; lia).
        constructor; [|constructor; [|constructor]]; cbn [snd]; evaluate; lra.
      + eapply Short; eauto. left. cbn [fst] in C'. rewrite (proj1 (Piece v (conj Above Below))) in C' at 1.
        congruence.
  Qed.

  Lemma lemma_odds depth p callee values n other : kind_of p = KCall callee values -> is_live live p = false ->
    nth_error lemmas n = Some other ->
    exists k, 0 < k /\ has_odds depth p (invoke measure_form it depth other (n <? earlier_lemmas) callee values)
      (map (fun kept => into [] (fst kept)) (filter snd (combine (children p) (chance_successes other)))) k.
  Proof.
    intros K Live N.
    destruct (for_small_witness _ (for_small_if _ _ (lemmas_hold _ _ N))) as (k & [? _] & Odds).
    exists k. split; auto. intros e x E I <- <- Met Short.
    destruct (invoke_means I K Met) as (May & -> & Qualifies).
    apply (short_by_product x (fun o => is_success other (fst o))); auto; try (unfold is_return; now rewrite K).
    - intro fuel. rewrite (onward_call _ _ K). apply Odds; auto.
      pose proof (reachable_node (proj1 (inside_facts x I))) as Node. unfold sound_node in Node.
      rewrite K in Node. apply Node.
    - intros o O Next Success. destruct (enters_child [] I O (Forall_nil _)) as [C Enters]. eapply Short; eauto.
      apply in_map_iff. exists (node_at (next x o), true). split; auto. apply filter_In. split; auto.
      revert C Success. unfold is_success.
      generalize (node_at (next x o)) (children (node_at x)) (chance_successes other).
      induction (fst o); intros child [|] [|]; simpl; try discriminate; auto. intros [= ->] ->; auto.
  Qed.

  Lemma escape_odds depth p callee values n other : kind_of p = KCall callee values -> is_live live p = true ->
    nth_error escapes n = Some other ->
    exists k, 0 < k /\
    has_odds depth p (invoke measure_form it depth other (n <? earlier_escapes) callee values) [] k.
  Proof.
    intros K Live N.
    destruct (for_small_witness _ (for_small_if _ _ (escapes_hold _ _ N))) as (k & [? _] & Odds).
    exists k. split; auto. intros e x E I <- <- Met _.
    destruct (invoke_means I K Met) as (May & -> & Qualifies).
    destruct (inside_facts x I) as (_ & ? & _).
    apply Rle_trans with (most * (1 - k)); [|apply Rmult_le_compat_l; nra].
    apply Odds; auto; unfold called; now rewrite K.
  Qed.

  Lemma step_odds depth p luck asked sequels :
    lucky_step measure_form lemmas it earlier_lemmas earlier_escapes escapes live depth p luck
      = Some (asked, sequels) ->
    exists k, 0 < k /\ has_odds depth p asked sequels k.
  Proof.
    unfold lucky_step. destruct luck.
    - destruct (is_live live p) eqn:Live; [now destruct kind_of|]. intro E. exists 1. split; [lra|].
      destruct (kind_of p) eqn:K; injection E as <- <-;
        try (apply all_odds; auto; unfold is_return; now rewrite K).
      intros e x E I <- _ Success%met_required _. pose proof (at_success _ _ _ I K Success).
      destruct (inside_facts x I) as (_ & ? & _). nra.
    - destruct (kind_of p) eqn:K, (is_live live p); try discriminate.
      destruct (nth_error odds arm) eqn:?, (nth_error (children p) arm) eqn:?; intros [= <- <-].
      eapply arm_odds; eauto.
    - destruct (kind_of p) eqn:K, (is_live live p); try discriminate.
      destruct nth_error eqn:?; intros [= <- <-].
      eexists. split; [|now apply range_odds]. apply Rinv_0_lt_compat. pose proof (Rmax_l 1 b). lra.
    - destruct (kind_of p) eqn:K, (is_live live p) eqn:?; try discriminate.
      destruct nth_error eqn:?; intros [= <- <-]. now apply lemma_odds.
    - destruct (kind_of p) eqn:K, (is_live live p) eqn:?; try discriminate.
      destruct nth_error eqn:?; intros [= <- <-]. now apply escape_odds.
    - intros [= <- <-]. exists 1. split; [lra|apply split_odds].
    - intros [= <- <-]. exists 1. split; [lra|]. intros e x _ _ _ _ Absurd. cbn [met] in Absurd. evaluate. lra.
  Qed.

  (** * The whole part *)

  Definition finds_luck (walk : @walker Val Note) : Prop :=
    forall depth p steps asked rest, walk depth p steps = Some (asked, rest) ->
      for_small (fun e => forall x, inside x -> node_at x = p -> length (values_at x) = depth ->
      met asked (values_at x) ->
        u x <= most * (1 - e)).

  Lemma keep_each_sound walk depth sequels : finds_luck walk ->
    forall steps asked rest, keep_each walk depth sequels steps = Some (asked, rest) ->
      for_small (fun e => forall rho, length rho = depth -> met asked rho -> short_after rho sequels e).
  Proof.
    intro Finds. induction sequels as [|[more further p] sequels IH]; intros steps asked rest; cbn [keep_each].
    - intros _. apply for_small_always. intros e _ rho _ _ s y [].
    - destruct walk as [[first after]|] eqn:First; [|discriminate].
      destruct keep_each as [[others ?]|] eqn:Others; intros [= <- <-].
      apply (for_small_weaken _ _ (for_small_both _ _ (Finds _ _ _ _ _ First) (IH _ _ _ Others))).
      intros e _ [Head Tail] rho <- [Met Rest] s y [<-|S] I; [|now apply Tail].
      intros (P & fresh & V & A). apply Head; auto; rewrite V; [|now apply Met].
      now rewrite app_length, <- (admits_length A).
  Qed.

  Lemma keep_sound fuel :
    finds_luck (keep measure_form lemmas it earlier_lemmas earlier_escapes escapes live fuel).
  Proof.
    induction fuel as [|fuel IH]; intros depth p [|luck steps] asked rest; try discriminate. cbn [keep].
    destruct lucky_step as [[here sequels]|] eqn:Step; [|discriminate].
    destruct keep_each as [[below ?]|] eqn:Each; intros [= <- <-]. apply step_odds in Step as (k & K & Odds).
    apply (for_small_scale k _ _ K (keep_each_sound _ _ _ IH _ _ _ Each)).
    intros e E Short x I P D [Here Below]. apply Odds; auto.
  Qed.

  Theorem lucky_part_sound own : are_states own ->
    met (check_part measure_form own lemmas it earlier_lemmas earlier_escapes escapes live) [] ->
    for_small (fun e => forall arguments,
      activation table (chance_state it) arguments -> hold_at arguments (chance_conditions it) ->
      inside (root_of (chance_state it) arguments) ->
      u (root_of (chance_state it) arguments) <= most * (1 - e)).
  Proof.
    intro Own. unfold check_part. destruct own as [s|] eqn:E; [|easy]. apply Own in E.
    destruct keep as [[asked [|]]|] eqn:Keep; try easy. intro Met.
    apply (for_small_weaken _ _ (keep_sound _ _ _ _ _ _ Keep)).
    intros e _ Short arguments A Hold I. destruct (met_in_state E A Met) as [Asked L].
    apply Short; auto; simpl; [now rewrite E|].
    rewrite <- (app_nil_r arguments). apply Asked. split; [constructor|now rewrite app_nil_r].
  Qed.
End Luck.
