(** What all layers share: which positions are live, what a visit to the live calls shows, and that a
    layer has only to clear the doubts in its own states. *)

From Coq Require Import List Reals Bool Lra.
From Mast Require Import Spec Lists Forms Trees TreeSemantics Positions Doubts Demands DemandFacts Layers.
Import ListNotations.
Local Open Scope R_scope.

Section LiveCalls.
  Context {Val Note : Type} {M : model Val Note} {T : trees Val Note}.
  Implicit Types (x : position Val Note) (live : nat -> list nat).
  Variable own : nat -> option (state Val Note).

  Definition live_at live x : bool :=
    match own (state_id x) with Some _ => is_live (live (state_id x)) (node_at x) | None => false end.

  Lemma lookup_map_parts {A B} (f : nat -> A -> B) parts id :
    lookup (map_parts f parts) id = option_map (f id) (lookup parts id).
  Proof.
    induction parts as [|[k a] parts IH]; simpl; auto. now destruct (Nat.eqb_spec k id) as [->|].
  Qed.

  Lemma live_in_part {A} live (stays : nat -> A -> list nat) {parts part x s} :
    lookup parts (state_id x) = Some part -> own (state_id x) = Some s ->
    live_at (live_after live (map_parts stays parts)) x = is_live (stays (state_id x) part) (node_at x).
  Proof. intros L O. unfold live_at, live_after. now rewrite lookup_map_parts, L, O. Qed.

  Lemma harmless_by_parts {A} live (stays : nat -> A -> list nat) parts :
    harmless (live_at (live_after live (map_parts stays parts))) ->
    (forall d, doubt (live_at live) d -> forall x part, reachable x -> lookup parts (state_id x) = Some part ->
    d x <= 0) ->
    harmless (live_at live).
  Proof.
    intros H Clear. apply (harmless_by_cuts _ _ H). intros d D x X.
    destruct (lookup parts (state_id x)) eqn:L; [eauto|left]. unfold live_at, live_after.
    now rewrite lookup_map_parts, L.
  Qed.

  Lemma doubt_in_state {live d x s} : doubt (live_at live) d -> reachable x -> own (state_id x) = Some s ->
    d x <= (if is_live (live (state_id x)) (node_at x) then d (called x) else 0) + ahead x d.
  Proof. intros D [_ Step]%D O. unfold inherited, live_at in Step. now rewrite O in Step. Qed.

  Lemma live_called {sites x} : reachable x -> is_live sites (node_at x) = true ->
    exists id arguments, called x = root_of id arguments /\ activation table id arguments.
  Proof.
    intros N%reachable_node (callee & values & K)%is_live_kind. unfold called, sound_node in *. rewrite K in *.
    destruct N; eauto.
  Qed.

  Section Visits.
    Variables (sites : list nat) (visit : nat -> bool -> point Val Note -> demand).

    Definition visited (below : bool) x : Prop :=
      met (live_calls sites visit (length (values_at x)) below (node_at x)) (values_at x).

    Lemma visited_step {below x} : reachable x -> visited below x ->
      (is_live sites (node_at x) = true ->
      met (visit (length (values_at x)) below (node_at x)) (values_at x)) /\
      forall o, goes_by x o -> visited (below || is_live sites (node_at x)) (next x o).
    Proof.
      intros X V. unfold visited in V.
      assert (Unfold : forall depth p, live_calls sites visit depth below p =
        ((if is_live sites p then visit depth below p else Granted) /&
         each_child depth (fun _ depth => live_calls sites visit depth (below || is_live sites p))
           (children p)))
        by now destruct p.
      rewrite Unfold in V. destruct V as [Here Children]. split; [now intros L; rewrite L in Here|].
      intros o O. apply (met_each_child X O Children).
    Qed.

    Lemma visited_all {x} : reachable x -> visited false (root_of (state_id x) (state_arguments x)) ->
      exists below, visited below x.
    Proof.
      induction 1 as [|x o X IH O]; [eauto|]. intros [below V]%IH. eexists. now apply (visited_step X V).
    Qed.

    Lemma visited_root {id s arguments} : nth_error table id = Some s -> activation table id arguments ->
      met (in_state s (live_calls sites visit (length (parameters s)) false (tree s))) [] ->
      visited false (root_of id arguments).
    Proof.
      intros E A Met. destruct (met_in_state E A Met) as [V L]. unfold visited; simpl. now rewrite E, <- L.
    Qed.
  End Visits.

  Hypothesis own_states : are_states own.

  Lemma eval_part {A} {parts : list (nat * (form * A))} {x part} :
    met (check_forms own parts) [] -> reachable x -> lookup parts (state_id x) = Some part ->
    eval_at (values_at x) (fst part) = eval_at (state_arguments x) (fst part).
  Proof.
    intros Met X L%lookup_In%(met_for_each Met). cbn [fst snd] in L. destruct own eqn:E; [|easy].
    apply (formed_in_state X (own_states _ _ E) L).
  Qed.

  Lemma eval_at_callee {A} {parts : list (nat * (form * A))} {x f} :
    reachable x -> at_callee measure_form parts (length (values_at x)) (node_at x) = Some f ->
    exists part, lookup parts (state_id (called x)) = Some part /\
                 eval_at (values_at x) f = eval_at (state_arguments (called x)) (fst part).
  Proof.
    intros N%reachable_node. unfold at_callee, called, sound_node in *. destruct kind_of; try discriminate.
    simpl. destruct lookup as [part|]; [|discriminate]. exists part. split; auto. now apply eval_at_call.
  Qed.
End LiveCalls.
