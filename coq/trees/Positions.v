(** A position is a node that a run may reach, with the values of its unknowns. This file restates
    the semantics as one step from a position to the next, and takes the limit in the fuel. *)

From Coq Require Import List ZArith Reals Lra Lia.
From Mast Require Import Spec Lists Trees FiniteSums TreeSemantics Runs Limits.
Import ListNotations.
Local Open Scope R_scope.

Record position {Val Note : Type} := Position {
  state_id : nat;
  state_arguments : list value;
  node_at : point Val Note;
  values_at : list value
}.

Arguments position : clear implicits.

(** A table that is known to be sound. *)
Class trees (Val Note : Type) {M : model Val Note} := {
  table : list (state Val Note);
  table_sound : sound_table table
}.

Section Positions.
  Context {Val Note : Type} {M : model Val Note} {T : trees Val Note}.
  Notation position := (position Val Note).
  Implicit Types (x : position) (o : event).

  Definition nowhere : point Val Note := Point 0 [] [] 0 (KCoin []) [].

  Definition root_of (id : nat) (arguments : list value) : position :=
    Position _ _ id arguments (match nth_error table id with Some s => tree s | None => nowhere end) arguments.

  Definition next x o : position :=
    Position _ _ (state_id x) (state_arguments x) (nth (fst o) (children (node_at x)) nowhere)
      (values_at x ++ snd o).

  (** At a call, the root of the callee. *)
  Definition called x : position :=
    match kind_of (node_at x) with
    | KCall callee values => root_of callee (map (denotation (values_at x)) values)
    | _ => x
    end.

  Definition goes_by x o : Prop := is_return (node_at x) = false /\ possible table (node_at x) (values_at x) o.
  Definition returns_of x : event -> Prop := may_return table (state_id x) (state_arguments x).

  Inductive reachable : position -> Prop :=
  | reach_root id arguments : activation table id arguments -> reachable (root_of id arguments)
  | reach_next x o : reachable x -> goes_by x o -> reachable (next x o).

  Lemma reachable_sound {x} : reachable x -> sound table (returns_of x) (node_at x) (values_at x).
  Proof.
    induction 1 as [id arguments (s & E & A)|x o _ [_ C] [Ret O]]; simpl.
    - rewrite E. now apply table_sound.
    - destruct (C Ret o O) as (child & [E _] & S). now rewrite (nth_error_nth _ _ _ E).
  Qed.

  Lemma reachable_node {x} : reachable x -> sound_node table (returns_of x) (node_at x) (values_at x).
  Proof. now intros []%reachable_sound. Qed.

  Lemma next_child {x o} :
    reachable x -> goes_by x o -> leads_to (node_at x) (values_at x) o (node_at (next x o)).
  Proof.
    intros [_ C]%reachable_sound [Ret O]. destruct (C Ret o O) as (child & L & _).
    simpl. now rewrite (nth_error_nth _ _ _ (proj1 L)).
  Qed.

  Lemma next_among {x o} : reachable x -> goes_by x o -> In (node_at (next x o)) (children (node_at x)).
  Proof. intros X O. eapply nth_error_In, (next_child X O). Qed.

  Lemma reachable_activation {x} : reachable x -> activation table (state_id x) (state_arguments x).
  Proof. induction 1; auto. Qed.

  Lemma reachable_values {x} : reachable x -> exists more, values_at x = state_arguments x ++ more.
  Proof.
    induction 1 as [|x o _ [more E]]; simpl; [exists []; now rewrite app_nil_r|].
    rewrite E, <- app_assoc. eauto.
  Qed.

  Lemma reachable_points {x s} :
    reachable x -> nth_error table (state_id x) = Some s -> In (node_at x) (points (tree s)).
  Proof.
    intros X E. enough (H : incl (points (node_at x)) (points (tree s))) by apply H, points_self.
    induction X as [|x o X IH O]; simpl in E; [simpl; now rewrite E|].
    eapply incl_tran; [apply points_child, (next_among X O)|auto].
  Qed.

  Lemma reachable_called {x} : reachable x -> reachable (called x).
  Proof.
    intro X. pose proof (reachable_node X) as N. unfold called, sound_node in *.
    destruct kind_of; auto. apply reach_root, N.
  Qed.

  (** From the leaves up. *)
  Lemma position_induction (P : position -> Prop) :
    (forall x, reachable x -> (forall o, goes_by x o -> P (next x o)) -> P x) -> forall x, reachable x -> P x.
  Proof.
    intros Step x. remember (node_at x) as p eqn:E. revert x E.
    induction p as [p IH] using point_induction. intros x -> X. apply Step; auto.
    intros o O. apply (IH _ (next_among X O)); auto using reach_next.
  Qed.

  (** * With fuel *)

  (** The outcome by which a run goes on. At a return there is none. *)
  Definition onward (fuel : nat) x : expectation event :=
    fun f => if is_return (node_at x) then 0 else step table fuel (node_at x) (values_at x) f.

  Definition result (fuel : nat) x : expectation event := follow (step table fuel) (node_at x) (values_at x).

  Lemma onward_subdistribution fuel {x} : reachable x -> subdistribution (goes_by x) (onward fuel x).
  Proof.
    intro X. unfold onward, goes_by. destruct is_return; [apply subdistribution_none|].
    destruct (step_subdistribution _ table_sound fuel _ _ _ (reachable_node X)) as [F ?].
    split; auto. apply (finite_sum_weaken F). auto.
  Qed.

  Lemma onward_finite fuel {x} : reachable x -> finite_sum (goes_by x) (onward fuel x).
  Proof. apply onward_subdistribution. Qed.

  Lemma result_subdistribution fuel {x} : reachable x -> subdistribution (returns_of x) (result fuel x).
  Proof.
    intro X. apply (follow_subdistribution table); [|now apply reachable_sound].
    apply step_subdistribution, table_sound.
  Qed.

  Lemma onward_grows {x} f :
    reachable x -> (forall o, goes_by x o -> 0 <= f o) -> grows (fun n => onward n x f).
  Proof.
    intros X F. split; [now apply (expect_nonneg (onward_finite _ X))|].
    intros n m. apply (rising_le (goes_by x) (fun n => onward n x)); auto. clear - X. intros n f F.
    unfold onward, goes_by in *. destruct is_return; [lra|].
    eapply (all_steps_rise _ table_sound); [apply (reachable_node X)|auto].
  Qed.

  Lemma result_grows {x} f : reachable x -> (forall o, 0 <= f o) -> grows (fun n => result n x f).
  Proof.
    intros X F. split; [now apply (expect_nonneg (proj1 (result_subdistribution _ X)))|].
    intros n m. apply (rising_le (returns_of x) (fun n => result n x)); auto. intros k g.
    apply (follow_rises _ table_sound); [apply all_steps_rise, table_sound|now apply reachable_sound].
  Qed.

  Lemma follow_onward st fuel {x} f : reachable x -> is_return (node_at x) = false ->
    step table fuel (node_at x) (values_at x) (fun o =>
      match nth_error (children (node_at x)) (fst o) with
      | Some child => follow st child (values_at x ++ snd o) f
      | None => 0
      end) = onward fuel x (fun o => follow st (node_at (next x o)) (values_at (next x o)) f).
  Proof.
    intros X Ret. unfold onward. rewrite Ret.
    apply (expect_ext (step_finite _ table_sound fuel (reachable_node X))).
    intros o O. now rewrite (proj1 (next_child X (conj Ret O))).
  Qed.

  Lemma result_onward fuel {x} f : reachable x -> is_return (node_at x) = false ->
    result fuel x f = onward fuel x (fun o => result fuel (next x o) f).
  Proof. intros X Ret. unfold result at 1. rewrite follow_step, Ret. now apply follow_onward. Qed.

  Lemma result_return fuel {x case own} f :
    kind_of (node_at x) = KReturn case own -> result fuel x f = f (case, map (denotation (values_at x)) own).
  Proof. intro K. unfold result. rewrite follow_step. unfold step, step_with, is_return. now rewrite K. Qed.

  Lemma run_result fuel id arguments f :
    run table (S fuel) id arguments f = result fuel (root_of id arguments) f.
  Proof. unfold result. simpl. now destruct nth_error. Qed.

  Lemma onward_call fuel {x callee values} f : kind_of (node_at x) = KCall callee values ->
    onward fuel x f = run table fuel callee (map (denotation (values_at x)) values) f.
  Proof. intro K. unfold onward, step, step_with, is_return. now rewrite K. Qed.

  Lemma is_return_kind (p : point Val Note) :
    is_return p = true -> exists case own, kind_of p = KReturn case own.
  Proof. unfold is_return. destruct kind_of; try discriminate; eauto. Qed.

  Lemma is_live_kind live (p : point Val Note) :
    is_live live p = true -> exists callee values, kind_of p = KCall callee values.
  Proof. unfold is_live. destruct kind_of; try discriminate; eauto. Qed.

  (** * In the limit *)

  (** The expectation of [g] at the next position, and that of [f] at what the state returns. *)
  Definition ahead x (g : position -> R) : R := limit (fun fuel => onward fuel x (fun o => g (next x o))).
  Definition at_last x (f : event -> R) : R := limit (fun fuel => result fuel x f).

  Lemma ahead_range x g : 0 <= ahead x g <= 1.
  Proof. apply limit_range. Qed.

  Lemma at_last_range x f : 0 <= at_last x f <= 1.
  Proof. apply limit_range. Qed.

  Lemma ahead_upper fuel {x} g : reachable x -> (forall o, goes_by x o -> g (next x o) <= 1) ->
    onward fuel x (fun o => g (next x o)) <= ahead x g.
  Proof.
    intros X G. apply (limit_upper (fun fuel => onward fuel x _)).
    apply (expect_at_most _ _ _ _ (onward_subdistribution fuel X)); auto; lra.
  Qed.

  Lemma ahead_at_most {x} g b :
    reachable x -> 0 <= b -> (forall o, goes_by x o -> g (next x o) <= b) -> ahead x g <= b.
  Proof.
    intros X B G. apply limit_least; auto. intro n.
    now apply (expect_at_most _ _ _ _ (onward_subdistribution n X)).
  Qed.

  Lemma ahead_le {x} g h : reachable x -> (forall o, goes_by x o -> g (next x o) <= h (next x o) <= 1) ->
    ahead x g <= ahead x h.
  Proof.
    intros X L. apply limit_least; [apply ahead_range|]. intro n.
    eapply Rle_trans; [|apply (ahead_upper n h X), L]. apply (expect_le (onward_finite n X)), L.
  Qed.

  Lemma at_last_upper fuel {x} f : reachable x -> (forall o, f o <= 1) -> result fuel x f <= at_last x f.
  Proof.
    intros X F. apply (limit_upper (fun fuel => result fuel x f)).
    apply (expect_at_most _ _ _ _ (result_subdistribution fuel X)); auto; lra.
  Qed.

  Lemma at_last_le {x} f g : reachable x -> (forall o, f o <= g o <= 1) -> at_last x f <= at_last x g.
  Proof.
    intros X L. apply limit_least; [apply at_last_range|]. intro n.
    eapply Rle_trans; [|apply (at_last_upper n g X), L].
    apply (expect_le (proj1 (result_subdistribution n X))). intros; apply L.
  Qed.

  Lemma run_at_last fuel id arguments f : activation table id arguments -> (forall o, f o <= 1) ->
    run table fuel id arguments f <= at_last (root_of id arguments) f.
  Proof.
    intros A F. destruct fuel; [apply at_last_range|]. rewrite run_result. auto using at_last_upper, reach_root.
  Qed.

  Lemma at_last_ahead {x} f : reachable x -> is_return (node_at x) = false -> (forall o, f o <= 1) ->
    at_last x f <= ahead x (fun y => at_last y f).
  Proof.
    intros X Ret F. apply limit_least; [apply ahead_range|]. intro n. rewrite result_onward by easy.
    eapply Rle_trans; [|apply (ahead_upper n _ X); intros; apply at_last_range].
    apply (expect_le (onward_finite n X)). auto using at_last_upper, reach_next.
  Qed.

  (** The converse swaps two limits. It may, since the outer sum is finite. *)
  Lemma onward_at_last fuel {x} f : reachable x -> is_return (node_at x) = false -> (forall o, 0 <= f o <= 1) ->
    onward fuel x (fun o => at_last (next x o) f) <= at_last x f.
  Proof.
    intros X Ret F. apply le_epsilon. intros e E. destruct (onward_subdistribution fuel X) as [Fin Mass].
    assert (G : forall o, goes_by x o -> grows (fun n => result n (next x o) f)).
    { intros. apply result_grows; [now apply reach_next|apply F]. }
    destruct (expect_eventually Fin (fun o => at_last (next x o) f) (fun m o => result m (next x o) f + e))
      as [n N].
    { intros o [G0 G1]%G.
      destruct (limit_near (fun n => result n (next x o) f) (at_last (next x o) f - e) G0)
        as [n ?]; [unfold at_last; lra|].
      exists n. intros m ?%G1. lra. }
    specialize (N (n + fuel)%nat ltac:(lia)). rewrite (expect_plus Fin), (expect_constant Fin) in N.
    enough (onward fuel x (fun o => result (n + fuel) (next x o) f) <= at_last x f) by nra.
    eapply Rle_trans; [|apply (at_last_upper (n + fuel) f X), F]. rewrite result_onward by easy.
    apply (onward_grows _ X); [|lia]. intros o [G0 G1]%G. eapply Rle_trans; [apply G0|apply G1; lia].
  Qed.
End Positions.
