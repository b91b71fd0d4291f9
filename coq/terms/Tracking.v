(** When a tree tracks a run: at each node, the run takes some steps with one outcome, and then
    does what the node does. RuleFacts.v and GrowFacts.v show that a grown tree tracks its term, and
    Agreement.v that the two then have the same expectations. *)

From Coq Require Import List ZArith Reals Bool.
From Mast Require Import Spec Values States Grow Trees TreeSemantics Lists Model Worth StateFacts.
Import ListNotations.
Local Open Scope nat_scope.

Section Tracking.
  Context {W : setting}.
  Notation point := (point sval note).

  (** The tree's state has the unknowns, precondition and cases that were declared. *)
  Definition is_state_of (d : declared) (s : state sval note) : Prop :=
    parameters s = declared_sorts d /\ precondition s = declared_precondition d /\
    cases s = map (fun c => (case_sorts c, case_conditions c)) (declared_cases d).

  Variables (states : list declared) (table : list (state sval note)).

  Section Tables.
    Hypothesis Heads : Forall2 is_state_of states table.
    Variables (id : nat) (d : declared).
    Hypothesis Declared : nth_error states id = Some d.

    Lemma instance_activates arguments env : instance_of d arguments env -> activation table id arguments.
    Proof.
      destruct (Forall2_nth_left _ _ _ _ _ Heads Declared) as (s & S & Sorts & Pre & _).
      intros [A _]. exists s. now rewrite Sorts, Pre.
    Qed.

    Lemma may_return_ends arguments o : may_return table id arguments o <-> may_end d arguments o.
    Proof.
      destruct (Forall2_nth_left _ _ _ _ _ Heads Declared) as (s & S & _ & _ & Cases). split.
      - intros (s' & c & S' & C & A). replace s' with s in C by congruence. rewrite Cases, nth_error_map in C.
        unfold may_end. destruct (nth_error (declared_cases d)); [|discriminate]. injection C as <-. eauto.
      - intros (c & C & A). exists s, (case_sorts c, case_conditions c). now rewrite Cases, nth_error_map, C.
    Qed.
  End Tables.

  Section Run.
    (** The state whose tree this is, and the values of its unknowns. *)
    Variables (id : nat) (own : declared) (arguments : list value).

    Definition is_local (k : kind sval note) : bool :=
      match k with KCoin _ | KDraw _ | KAny _ => true | _ => false end.

    (** [behaves p rho c moves next]: from [c], the run does what the node does, and stands at
        [next o] after the outcome [o]. [moves] is whether that is another position. *)
    Inductive behaves (p : point) (rho : list value) : position -> bool -> (event -> position) -> Prop :=
    | returns case values c :
        kind_of p = KReturn case values ->
        c = (Done (result_of own arguments (case, map (denote rho) values)), []) ->
        behaves p rho c false (fun _ => c)
    | stays it c : kind_of p = KAny it -> behaves p rho c false (fun _ => c)
    | advances c next :
        is_local (kind_of p) = true ->
        (forall fuel, acts whole c 0 (fun f => step table fuel p rho (fun o => f (next o)))) ->
        behaves p rho c true next
    | calls callee values d env waiting :
        kind_of p = KCall callee values -> nth_error states callee = Some d ->
        instance_of d (map (denote rho) values) env ->
        behaves p rho (Running env (declared_term d), waiting) true
          (fun o => (Done (result_of d (map (denote rho) values) o), waiting))
    | applies u argument c env body waiting :
        kind_of p = KApply (NApply u argument) ->
        enter whole (nth u rho (VNumber 0)) (denote rho argument) = Some (env, body) ->
        steps_to whole c 0 (Running env body, waiting) ->
        behaves p rho c true (fun o => (Done (hd (VNumber 0) (snd o)), waiting)).

    (** Until the run has [moved], it calls only earlier states. *)
    Inductive tracks (moved : bool) (p : point) (rho : list value) (c : position) : Prop :=
      Tracks count there moves next :
        runs_to whole count c (ticks p) there ->
        sound_node table (may_return table id arguments) p rho ->
        behaves p rho there moves next ->
        (forall callee, callee_of p = Some callee -> moved || (0 <? count) = false -> callee < id) ->
        (is_return p = false -> forall o, possible table p rho o ->
           exists child, leads_to p rho o child /\
                         tracks (moved || (0 <? count) || moves) child (rho ++ snd o) (next o)) ->
        tracks moved p rho c.

    Lemma tracks_sound p :
      forall moved rho c, tracks moved p rho c -> sound table (may_return table id arguments) p rho.
    Proof.
      induction p as [p IH] using point_induction. intros moved rho c [? ? ? ? _ Node _ _ Below].
      split; auto. intros N o O. destruct (Below N o O) as (child & Leads & ?). exists child. split; auto.
      destruct Leads. eauto using nth_error_In.
    Qed.
  End Run.

  (** Each state's tree tracks each instance of the state. *)
  Definition tracked : Prop :=
    forall id d s arguments env,
      nth_error states id = Some d -> nth_error table id = Some s -> instance_of d arguments env ->
      tracks id d arguments false (tree s) arguments (Running env (declared_term d), []).

  Theorem tracked_sound :
    Forall2 is_state_of states table -> (forall id d, nth_error states id = Some d -> well_declared d) ->
    tracked ->
    sound_table table.
  Proof.
    intros Heads Declared Tracked id s arguments S A.
    destruct (Forall2_nth_right _ _ _ _ _ Heads S) as (d & D & Sorts & Pre & _). rewrite Sorts, Pre in A.
    destruct (instance_exists d arguments) as [env I]; eauto using tracks_sound.
  Qed.
End Tracking.
