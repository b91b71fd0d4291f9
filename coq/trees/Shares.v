(** The rule of accounts for each kind of node: what the children are handed is, on average, no more
    than the node has left. *)

From Coq Require Import List ZArith QArith Reals Qreals Sorted Lra Lia.
From Mast Require Import Spec Lists Passing Forms FormFacts Certificate Trees FiniteSums TreeSemantics Odds Runs.
From Mast Require Import Positions Demands DemandFacts Accounts.
Import ListNotations.
Local Open Scope R_scope.

Section Shares.
  Context {Val Note : Type} {M : model Val Note} {T : trees Val Note}.
  Variables (bounds : list account) (it : account) (layer : list (nat * account)) (live : list nat).
  Hypothesis layer_keys : forall id its, lookup layer id = Some its -> account_state its = id.
  Variable x : position Val Note.
  Hypothesis X : reachable x.
  Notation rho := (values_at x).
  Notation p := (node_at x).

  Definition may_use (its : account) : Prop := In its bounds \/ exists id, lookup layer id = Some its.

  Definition counted (its : account) (r : R) : R := if account_counts its then r else 0.

  Definition callee_cost (fuel : nat) : R :=
    match kind_of p with
    | KCall callee values => cost table fuel callee (map (denotation rho) values)
    | KApply note => applied_cost note rho fuel
    | _ => 0
    end.

  (** [share] is the value of the form that each child is handed. *)
  Definition hands (forms : nat -> point Val Note -> option form) (share : event -> R) : Prop :=
    forall o f, goes_by x o -> forms (fst o) (node_at (next x o)) = Some f ->
      eval_at (rho ++ snd o) f = share o.

  Definition fair (share : event -> R) (left : R) : Prop :=
    forall fuel, (forall its, may_use its -> bounds_at table fuel its) ->
      onward fuel x share + counted it (callee_cost fuel) <= left.

  (** A live call keeps some, and hands the rest to its callee's account in the layer. *)
  Definition delegates (share : event -> R) (left : R) : Prop :=
    is_live live p = true ->
    let arguments := state_arguments (called x) in
    exists its kept,
      lookup layer (state_id (called x)) = Some its /\ 0 <= kept /\
      kept + eval_at arguments (account_start its) <= left /\
      forall o, share o = kept + handed_back its arguments o.

  Lemma counted_zero its : counted its 0 = 0.
  Proof. unfold counted. now destruct account_counts. Qed.

  (** * Coins *)

  Lemma toss_combination odds arms :
    toss odds (fun arm => eval_at rho (nth arm arms fzero)) = eval_at rho (fcombination (combine odds arms)).
  Proof.
    revert arms; induction odds as [|q odds IH]; intros [|arm arms]; cbn [toss combine nth]; auto.
    - specialize (IH []). rewrite combine_nil in IH. evaluate.
      enough (E : forall odds f, (forall i, f i = 0) -> toss odds f = 0) by (rewrite E; auto; ring).
      clear. induction odds as [|q odds IH]; simpl; intros f Z; auto. rewrite Z, IH by auto. ring.
    - rewrite IH. now evaluate.
  Qed.

  (** * Draws. The sum over each piece telescopes. *)

  Definition draw_share (sums : list form) (piece : nat) (u : Z) : R :=
    if_drawn rho (nth piece sums fzero) (u + 1) - if_drawn rho (nth piece sums fzero) u.

  Lemma eval_at_cut cut t f g :
    eval_at rho cut = IZR t -> at_drawn (length rho) cut f = Some g -> eval_at rho g = if_drawn rho f t.
  Proof. pose proof (eval_at_drawn rho [] cut t f g (Nat.le_0_l 1)) as E. now rewrite app_nil_r in E. Qed.

  Lemma draw_total_sum cuts : forall first low stops sums total,
    eval_at rho first = IZR low -> map (eval_at rho) cuts = map IZR stops -> Sorted Z.le (low :: stops) ->
    (0 <= low)%Z -> draw_total (length rho) first cuts sums = Some total ->
    sum_between low (last stops low) (fun u => draw_share sums (piece_of stops u) u) = eval_at rho total.
  Proof.
    induction cuts as [|cut cuts IH];
      intros first low [|stop stops] [|G sums] total First [=] [S L]%Sorted_inv P Total;
      try discriminate; cbn [draw_total] in Total.
    - injection Total as <-. unfold sum_between. simpl. now rewrite Nat.sub_diag.
    - apply HdRel_inv in L. pose proof (sorted_last _ _ S).
      destruct (at_drawn _ cut G) eqn:Above; [|discriminate].
      destruct (at_drawn _ first G) eqn:Below; [|discriminate].
      destruct (draw_total _ cut cuts sums) eqn:Rest; [|discriminate].
      injection Total as <-. eapply eval_at_cut in Above, Below; eauto. eapply IH in Rest; eauto; [|lia].
      rewrite last_cons, (sum_between_split low stop) by lia. evaluate. rewrite Above, Below, <- Rest. f_equal.
      + rewrite <- sum_between_differences by lia. apply (expect_ext (sum_between_finite _ _ P)).
        intros u U. cbn [piece_of]. destruct (Z.ltb_spec u stop); [reflexivity|lia].
      + apply (expect_ext (sum_between_finite stop _ ltac:(lia))).
        intros u U. cbn [piece_of]. destruct (Z.ltb_spec u stop); [lia|reflexivity].
  Qed.

  Lemma share_draw_fair cuts sums left asked forms :
    kind_of p = KDraw cuts -> share_draw (length rho) p cuts sums left = Some (asked, forms) -> met asked rho ->
    exists share, hands forms share /\ fair share (eval_at rho left).
  Proof.
    intros K. unfold share_draw.
    destruct draw_total as [total|] eqn:Total; intros [= <- <-] [_ Most%met_no_more].
    pose proof (reachable_node X) as N. unfold sound_node in N. rewrite K in N.
    destruct N as (stops & E & S & One).
    exists (fun o => draw_share sums (fst o) (as_number (hd (VNumber 0) (snd o)))). split.
    - intros o f [_ O]. unfold possible in O. rewrite K in O. destruct O as (u & _ & ->).
      cbn [fst snd hd as_number]. destruct (at_drawn _ (foffset _ _)) eqn:Above; [|discriminate].
      destruct (at_drawn _ (drawn _)) eqn:Below; intros [= <-]. pose proof (eval_drawn rho u) as U.
      apply (eval_at_drawn rho [VNumber u] _ u) in Below; auto.
      apply (eval_at_drawn rho [VNumber u] _ (u + 1)) in Above; auto; evaluate; [now rewrite Above, Below|].
      now rewrite U, plus_IZR.
    - intros fuel _. unfold onward, callee_cost, is_return, step, step_with.
      rewrite K, counted_zero, (stops_at_eq _ _ _ E), uniformly_sum. cbn [fst snd hd as_number].
      pose proof (eval_last_cut _ _ _ E) as Bound. destruct cuts as [|first cuts]; [discriminate|].
      injection E as First E.
      rewrite (draw_total_sum cuts first 0 stops sums total) by easy. evaluate. rewrite Bound in Most.
      apply IZR_le in One. apply Rmult_le_reg_l with (IZR (last stops 0%Z)); [lra|].
      rewrite Rplus_0_r, <- Rmult_assoc, Rinv_r; lra.
  Qed.

  (** * Calls *)

  Definition weigh (used : list (account * form)) (part : account -> R) : R :=
    sum (fun use => eval_at rho (snd use) * part (fst use)) used.

  Lemma eval_call_total more forms part kept used total :
    met (for_each (fun use => Formed (snd use) /& Shown (snd use)) used) rho -> met (Formed kept) rho ->
    (forall its f, forms its = Some f -> eval_at (rho ++ more) f = part its) ->
    call_total forms kept used = Some total -> eval_at (rho ++ more) total = eval_at rho kept + weigh used part.
  Proof.
    intros Used Kept Part. generalize (met_for_each Used). clear Used. revert total.
    induction used as [|[its multiple] used IH]; cbn [call_total]; intros total Used.
    - intros [= <-]. rewrite eval_within by easy. unfold weigh; simpl; ring.
    - destruct (forms its) eqn:F, call_total; intros [= <-]. apply Part in F.
      specialize (IH _ (fun use U => Used use (or_intror U)) eq_refl).
      destruct (Used _ (or_introl eq_refl)) as [W%(eval_within _ more) _].
      unfold weigh in *. simpl in *. evaluate. rewrite F, IH, W. ring.
  Qed.

  Lemma eval_counting_rate used : eval_at rho (counting_rate used) = weigh used (fun its => counted its 1).
  Proof.
    unfold counting_rate, weigh, counted. induction used as [|use used IH]; auto.
    cbn [map]. evaluate. rewrite IH. simpl. destruct account_counts; simpl; ring.
  Qed.

  Lemma share_call_means values kept uses left asked forms (arguments := map (denotation rho) values) :
    Forall (measured rho) values ->
    share_call measure_form bounds it layer live (length rho) p values kept uses left = Some (asked, forms) ->
    met asked rho ->
    exists used, used_by bounds layer live p uses = Some used /\
      (forall use, In use used -> 0 <= eval_at rho (snd use)) /\ 0 <= eval_at rho kept /\
      (account_counts it = true -> 1 <= weigh used (fun its => counted its 1)) /\
      eval_at rho kept + weigh used (fun its => eval_at arguments (account_start its)) <= eval_at rho left /\
      hands forms (fun o => eval_at rho kept + weigh used (fun its => handed_back its arguments o)).
  Proof.
    intro Ms. unfold share_call. destruct used_by as [used|]; [|discriminate].
    destruct call_total as [needed|] eqn:Needed;
      intros [= <- <-] (Used & Within & Kept & Rate & Most%met_no_more).
    exists used. repeat split; auto.
    - intros use U. apply (met_for_each Used _ U).
    - intro C. rewrite C in Rate. apply met_no_more in Rate. rewrite eval_counting_rate in Rate. now evaluate.
    - erewrite <- (eval_call_total []), app_nil_r; eauto. intros its f. rewrite app_nil_r.
      now apply eval_at_call.
    - intros o f O. apply eval_call_total; auto. intros its g.
      rewrite (admits_length (proj2 (next_child X O))). now apply eval_at_outcome.
  Qed.

  Lemma used_by_callee uses used use :
    used_by bounds layer live p uses = Some used -> In use used ->
    may_use (fst use) /\ callee_of p = Some (account_state (fst use)).
  Proof.
    unfold used_by. destruct is_live.
    - destruct callee_of as [callee|]; [|discriminate]. destruct lookup eqn:L, uses; intros [= <-] [<-|[]].
      simpl. rewrite (layer_keys _ _ L). split; auto. right; eauto.
    - intros All%map_option_Forall2 [n N]%In_nth_error.
      destruct (Forall2_nth_right _ _ _ _ _ All N) as (given & _ & E).
      destruct (nth_error bounds _) as [its|] eqn:B, callee_of as [callee|]; try discriminate.
      destruct (Nat.eqb_spec (account_state its) callee) as [<-|]; [|discriminate]. injection E as <-.
      split; auto. left. eapply nth_error_In, B.
  Qed.

  Lemma weigh_bounds fuel callee arguments used :
    activation table callee arguments ->
    (forall use, In use used ->
       0 <= eval_at rho (snd use) /\ account_state (fst use) = callee /\ bounds_at table fuel (fst use)) ->
    run table fuel callee arguments (fun o => weigh used (fun its => handed_back its arguments o))
    + weigh used (fun its => counted its 1) * cost table fuel callee arguments
    <= weigh used (fun its => eval_at arguments (account_start its)).
  Proof.
    intro A. destruct (run_subdistribution _ table_sound fuel _ _ A) as [F _]. unfold weigh.
    induction used as [|use used IH]; intro Used; simpl; [rewrite (expect_zero F); lra|].
    rewrite (expect_plus F), (expect_scale F). specialize (IH (fun use U => Used use (or_intror U))).
    destruct (Used use (or_introl eq_refl)) as (Sign & <- & Bound). specialize (Bound _ A).
    apply (Rmult_le_compat_l _ _ _ Sign) in Bound. unfold counted at 1. destruct account_counts; lra.
  Qed.

  Lemma share_call_fair callee values kept uses left asked forms : kind_of p = KCall callee values ->
    share_call measure_form bounds it layer live (length rho) p values kept uses left = Some (asked, forms) ->
    met asked rho -> exists share, hands forms share /\ fair share (eval_at rho left) /\
    delegates share (eval_at rho left).
  Proof.
    intros K E Met. pose proof (reachable_node X) as N. unfold sound_node in N. rewrite K in N.
    destruct N as [Ms A].
    destruct (share_call_means _ _ _ _ _ _ Ms E Met) as (used & U & Signs & Kept & Rate & Most & Hands).
    eexists. split; [exact Hands|]. split.
    - intros fuel Bounds. destruct (run_subdistribution _ table_sound fuel _ _ A) as [F Mass].
      unfold callee_cost. rewrite (onward_call _ _ K), K, (expect_plus F), (expect_constant F).
      pose proof (cost_nonneg _ table_sound fuel _ _ A) as Cost.
      assert (Rate' : counted it 1 <= weigh used (fun its => counted its 1)).
      { unfold counted at 1. destruct account_counts; auto. clear - Signs. unfold weigh, counted.
        induction used as [|use used IH]; simpl in *; [lra|].
        apply Rplus_le_le_0_compat; auto. apply Rmult_le_pos; auto. destruct account_counts; lra. }
      apply (Rmult_le_compat_r _ _ _ Cost) in Rate'. apply (Rmult_le_compat_l _ _ _ Kept) in Mass.
      lapply (weigh_bounds fuel _ _ used A); [unfold counted at 1 in Rate'; unfold counted at 2;
        destruct account_counts; lra|].
      intros use In. destruct (used_by_callee _ _ _ U In) as [? C]. unfold callee_of in C. rewrite K in C.
      injection C as ->. auto.
    - intro Live. unfold used_by, callee_of in U. unfold called. rewrite Live in U. rewrite K in *. cbn.
      destruct lookup as [its|], uses; try discriminate. injection U as <-. exists its, (eval_at rho kept).
      unfold weigh in *. cbn [sum fold_right fst snd] in *. evaluate. repeat split; auto; intros; lra.
  Qed.

  (** An unknown function has no account, so an account that counts calls never applies one. *)
  Lemma share_apply_fair note kept uses left asked forms : kind_of p = KApply note ->
    share_call measure_form bounds it layer live (length rho) p [] kept uses left = Some (asked, forms) ->
    met asked rho -> exists share, hands forms share /\ fair share (eval_at rho left).
  Proof.
    intros K E Met.
    destruct (share_call_means _ _ _ _ _ _ (Forall_nil _) E Met) as
      ([|use used] & U & _ & Kept & Rate & Most & Hands).
    - eexists. split; [exact Hands|]. intros fuel _. unfold counted, weigh in *. simpl in Rate, Most.
      destruct (account_counts it); [specialize (Rate eq_refl); lra|]. rewrite Rplus_0_r.
      apply (expect_at_most _ _ _ _ (onward_subdistribution fuel X)); simpl; intros; lra.
    - destruct (used_by_callee _ _ use U) as [_ C]; [now left|]. unfold callee_of in C. now rewrite K in C.
  Qed.

  (** * Any node but a return *)

  Theorem shares_fair arity left asked forms :
    shares measure_form bounds it arity layer live (length rho) p left = Some (asked, forms) ->
    met asked rho -> is_return p = false -> (forall more, eval_at (rho ++ more) left = eval_at rho left) ->
    exists share, hands forms share /\ fair share (eval_at rho left) /\ delegates share (eval_at rho left).
  Proof.
    unfold shares, is_return. intros E Met Ret Left.
    destruct (kind_of p) eqn:K, entry_detail; try discriminate; [| | |eapply share_call_fair; eauto|].
    all: enough (exists share, hands forms share /\ fair share (eval_at rho left)) as (share & ? & ?)
      by (exists share; repeat split; auto; unfold delegates, is_live; now rewrite K).
    - injection E as <- <-. destruct Met as [_ Most%met_no_more]. rewrite <- toss_combination in Most.
      exists (fun o => eval_at rho (nth (fst o) (map (amount_of it left) (children p)) fzero)). split.
      + intros o f O [= <-]. rewrite (nth_error_nth _ _ _ (map_nth_error _ _ _ (proj1 (next_child X O)))).
        destruct O as [_ O]. unfold possible in O. rewrite K in O. destruct O as (arm & _ & ->). simpl.
        now rewrite app_nil_r.
      + intros fuel _. unfold onward, callee_cost, is_return, step, step_with. rewrite K, counted_zero. simpl.
        lra.
    - eapply share_draw_fair; eauto.
    - injection E as <- <-. exists (fun _ => eval_at rho left). split; [now intros o f _ [= <-]|].
      intros fuel _. unfold onward, callee_cost, is_return, step, step_with. rewrite K, counted_zero. lra.
    - eapply share_apply_fair; eauto.
  Qed.
End Shares.
