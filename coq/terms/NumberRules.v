(** The rules for coins, draws, tests and division. In each, the numbers that the run meets choose
    an edge whose hypotheses they make true. *)

From Coq Require Import List ZArith QArith Reals Qreals Lia Lra Sorted Bool ZifyBool.
From Mast Require Import Spec Forms FormFacts Sorts Logic Values Machine States Grow Trees TreeSemantics.
From Mast Require Import Lists Passing Model Measures Denotation Worth MachineFacts Tracking Edges.
Import ListNotations.
Local Open Scope Z_scope.

Lemma toss_arms {A} (arms : list (Q * A)) (f : Q * A -> R) other :
  toss (map fst arms) (fun n => f (nth n arms other)) = sum (fun arm => Q2R (fst arm) * f arm)%R arms.
Proof. induction arms as [|arm arms IH]; simpl; now rewrite ?IH. Qed.

(** The conditions of [divide] hold of the quotient, and of no other number. *)
Lemma quotient_conditions sign a d q : sign = 1 \/ sign = -1 -> 0 <= sign * d + -1 ->
  0 <= sign * (a - q * d) /\ 0 <= sign * d + -1 - sign * (a - q * d) <-> q = a / d.
Proof.
  intros Sign Divisor. split.
  - intro. apply Z.div_unique with (r := a - q * d); destruct Sign; subst; lia.
  - intros ->. pose proof (Z.div_mod a d). pose proof (Z.mod_pos_bound a d). pose proof (Z.mod_neg_bound a d).
    destruct Sign; subst; lia.
Qed.

Section NumberRules.
  Context {W : setting} (states : list declared) (table : list (state sval note)).
  Variables (id : nat) (own : declared) (arguments rho : list value) (sc : scope) (c : config).
  Hypothesis Scope : satisfies rho sc.
  Notation P := (the_program ctx).
  Notation holds := (rule_holds states table id own arguments rho c).

  Ltac lasts := repeat apply Forall_cons; try apply Forall_nil; (eapply counts_lasting; [count|]).

  Lemma checked_counts f : is_integer_form ctx sc f = true -> counts rho f (number_at rho f).
  Proof. now apply integer_counts, satisfies_length. Qed.

  Lemma next_number_counts n : counts (rho ++ [VNumber n]) (next_number sc) n.
  Proof.
    unfold next_number. rewrite <- (satisfies_length _ _ Scope).
    apply (counts_fatom _ _ None (VNumber n)), nth_error_middle.
  Qed.

  Lemma split_sound place test ruled :
    stands_at rho c place -> passes ctx (split_on ctx sc test) ruled -> holds place ruled.
  Proof.
    unfold split_on, check_integer. intros At H. passed. apply checked_counts in Pass.
    destruct (0 <=? number_at rho test) eqn:Test;
      (eapply holds_in_place; [simpl; now rewrite Test|reflexivity|]);
      (apply follows_in_place; [exact At|split; [constructor|lasts; lia]|constructor]).
  Qed.

  Lemma absurd_sound u : ~ passes ctx (absurd sc) u.
  Proof. intro H. eapply show_counts in H; [|eassumption|count]. lia. Qed.

  (** The others take apart the term in focus. *)
  Variables (symbolic : senv) (env : environment) (t : term_id) (waiting : stack) (it : term).
  Notation place := (Running env t, waiting).
  Hypotheses (At : stands_at rho c place) (Covers : covers rho symbolic env).
  Hypothesis Term : nth_error (terms whole) t = Some it.

  Lemma coin_sound ruled : passes ctx (coin symbolic it) ruled -> holds place ruled.
  Proof.
    unfold coin. intro H. destruct it; passed. intros p K _. unfold sound_node, possible. rewrite K.
    split; [exact Pass|].
    exists true, (fun o => (Running env (snd (nth (fst o) arms (0%Q, O))), waiting)). split.
    - apply advances; unfold step, step_with; rewrite K; auto. intros calls price fuel f. unfold worth. simpl.
      unfold action_of. rewrite Term, Pass, (toss_arms arms (fun arm => expect _ _ _ _ (snd arm) _)). ring.
    - simpl. rewrite map_length. intros _ o (arm & Arm & ->). eexists.
      split; [now apply map_nth_error, nth_error_nth'|].
      apply (follows_to _ _ _ _ _ _ _ _ At); repeat constructor. now apply covers_later.
  Qed.

  Lemma draw_piece_follows low high l h u : counts rho low l -> counts rho high h -> 0 <= u -> l <= u < h ->
    follows rho c (draw_piece sc low high) [VNumber u] true (Done (VNumber u), waiting).
  Proof.
    intros Low High ? ?. pose proof (next_number_counts u). apply (follows_to _ _ _ _ _ _ _ _ At).
    - split; [repeat constructor; apply total_natural; eauto|lasts; lia].
    - repeat constructor. destruct form_eqb eqn:Single; auto.
      apply (form_eqb_sound (atoms_at (rho ++ []))) in Single.
      rewrite Low, (counts_foffset _ _ _ _ High) in Single. apply eq_IZR in Single.
      replace u with l at 2 by lia. count.
  Qed.

  Lemma draw_pieces_sound cuts stops : Forall2 (counts rho) cuts stops ->
    forall low l edges, counts rho low l -> passes ctx (draw_pieces sc low cuts) edges ->
    Sorted Z.le (l :: stops) /\
    forall u, 0 <= u -> l <= u < last stops 0 ->
      exists e, nth_error edges (piece_of stops u) = Some e /\
        follows rho c e [VNumber u] true (Done (VNumber u), waiting).
  Proof.
    induction 1 as [|high h cuts stops High _ IH]; intros low l edges Low H; cbn [draw_pieces] in H; passed.
    - split; [auto|simpl; lia].
    - destruct (IH _ _ _ High Pass0) as [? Rest]. split; [eauto using at_most_counts|].
      intros u ? Range. cbn [piece_of]. destruct (u <? h) eqn:Test.
      + eexists. split; [reflexivity|]. eapply draw_piece_follows; eauto. lia.
      + apply Rest; auto. destruct stops; simpl in *; lia.
  Qed.

  Lemma draw_sound inner ruled : passes ctx (draw ctx sc inner symbolic it) ruled -> holds place ruled.
  Proof.
    unfold draw. intro H. destruct it; passed. rename x into top.
    destruct (form_of_sound _ _ _ _ _ Covers Pass) as (n & Bound & N).
    eapply at_most_counts in Pass0; [|eassumption|count..].
    set (stops := map (number_at rho) inner ++ [n]). assert (last stops 0 = n) as Last by apply last_last.
    assert (Forall2 (counts rho) (inner ++ [top]) stops) as Cuts.
    { apply Forall2_app; auto. clear - Scope Pass1.
      induction inner; constructor; apply andb_prop in Pass1 as [? ?]; auto using checked_counts. }
    assert (map (eval_at rho) (inner ++ [top]) = map IZR stops /\
      stops_at rho (fzero :: inner ++ [top]) = stops) as [Values Stops].
    { clear - Cuts. unfold stops_at. simpl. induction Cuts as [|? ? ? ? E%stands_now _ [IH IH']]; simpl; auto.
      now rewrite IH, IH', E, Int_part_IZR. }
    destruct (draw_pieces_sound _ _ Cuts _ _ _ (counts_fzero rho) Pass2) as [Sorted Pieces].
    intros p K _. unfold sound_node, possible. rewrite K. cbn [fst snd]. rewrite Stops. split.
    { exists stops. cbn [map]. rewrite Values, Last. auto. }
    exists true, (fun o => (Done (hd (VNumber 0) (snd o)), waiting)). split.
    - apply advances; unfold step, step_with; rewrite K; auto. intros calls price fuel f. cbn [fst].
      rewrite Stops, Last.
      unfold worth, uniformly. simpl. unfold action_of.
      rewrite Term, Bound, Z.max_r, INR_IZR_INZ, Z2Nat.id by lia. ring.
    - intros _ o (u & Range & ->). now apply Pieces.
  Qed.

  Lemma divide_sound positive given ruled :
    passes ctx (divide ctx sc positive given symbolic it) ruled -> holds place ruled.
  Proof.
    unfold divide, check_integer. intro H. destruct it as [| | | | | | | | | |o left right| |]; passed.
    assert (o = Divide \/ o = Remainder) as Op by (destruct o; passed; auto).
    set (sign := if positive then 1 else -1) in H.
    assert (sign = 1 \/ sign = -1) as Sign by (destruct positive; auto).
    destruct Op; subst o; passed.
    all: destruct (form_of_sound _ _ _ _ _ Covers Pass) as (a & Left & A).
    all: destruct (form_of_sound _ _ _ _ _ Covers Pass0) as (d & Right & D).
    all: eapply show_counts in Pass1; [|eassumption|count].
    all: pose proof (fun q => quotient_conditions sign a d q Sign Pass1) as Conditions.
    all: pose proof (next_number_counts (a / d)); destruct given as [q|]; passed.
    all: eapply holds_by_step;
      [simpl; rewrite ?(counts_now _ _ _ A), ?(counts_now _ _ _ D); reflexivity
      |eapply action_steps_to; [unfold action_of; now rewrite Term, Left, Right|reflexivity]|].
    2, 4: apply (follows_to _ _ _ _ _ _ _ _ At);
      [split; [repeat constructor; apply total_integer; eauto|lasts; now apply Conditions]|repeat constructor;
        count].
    all: apply checked_counts in Pass2; cbn [each] in Pass3; passed.
    all: (eapply show_counts in Pass4; [|eassumption|count]);
      (eapply show_counts in Pass5; [|eassumption|count]).
    all: rewrite (proj1 (Conditions _) (conj Pass4 Pass5)) in Pass2.
    all: apply (follows_to _ _ _ _ _ _ _ _ At); repeat constructor; count.
  Qed.
End NumberRules.
