(** What each rule for a node has to establish, and the two ways of following an edge. *)

From Coq Require Import List ZArith Reals.
From Mast Require Import Spec Sorts Logic Values Machine States Grow Trees TreeSemantics.
From Mast Require Import Lists Model Denotation Worth MachineFacts Tracking.
Import ListNotations.

Section Edges.
  Context {W : setting}.

  (** With [fresh] for its unknowns, all that the edge assumes is true, and the machine after it
      stands where the run does. *)
  Record follows (rho : list value) (c : config) (e : edge) (fresh : list value) (moves : bool)
    (next : position) := {
    follows_brings : brings rho (edge_unknowns e) (edge_hypotheses e) fresh;
    follows_knows : knows (rho ++ fresh) (edge_known e);
    follows_stands :
      stands_at (rho ++ fresh) (match edge_focus e with Some f => refocus c f | None => c end) next;
    follows_moves : moves = if edge_focus e then true else false
  }.

  Lemma follows_to rho c place sorts further f fresh now :
    stands_at rho c place -> brings rho sorts further fresh -> focus_denotes (rho ++ fresh) f now ->
    follows rho c (edge_to sorts further f) fresh true (now, snd place).
  Proof. intros [_ ?]%(stands_at_later _ fresh) ? ?. split; auto; now constructor. Qed.

  Lemma follows_in_place rho c place sorts further known fresh :
    stands_at rho c place -> brings rho sorts further fresh -> knows (rho ++ fresh) known ->
    follows rho c (edge_in_place sorts further known) fresh false place.
  Proof. split; auto. now apply stands_at_later. Qed.

  Variables (states : list declared) (table : list (state sval note)).
  Variables (id : nat) (own : declared) (arguments : list value).

  (** A node of this kind does what the run does, and each of its outcomes has an edge. *)
  Definition rule_holds (rho : list value) (c : config) (place : position)
    (ruled : kind sval note * list edge) :=
    forall p, kind_of p = fst ruled -> map unknowns (children p) = map edge_unknowns (snd ruled) ->
      sound_node table (may_return table id arguments) p rho /\
      exists moves next,
        behaves states table own arguments p rho place moves next /\
        (is_return p = false -> forall o, possible table p rho o ->
           exists e, nth_error (snd ruled) (fst o) = Some e /\ follows rho c e (snd o) moves (next o)).

  (** A rule that only learns more of the valuation. *)
  Lemma holds_in_place rho c place it edges number e fresh :
    pick it rho = (number, fresh) -> nth_error edges number = Some e -> follows rho c e fresh false place ->
    rule_holds rho c place (KAny it, edges).
  Proof.
    intros Pick E F p K _. unfold sound_node, possible. rewrite K. split; [exact I|]. do 2 eexists.
    split; [eapply stays, K|]. simpl. rewrite Pick. intros _ o ->. eauto.
  Qed.

  (** A rule that takes one step, whose result it names. *)
  Lemma holds_by_step rho c place it e fresh next :
    pick it rho = (0%nat, fresh) -> steps_to whole place 0 next -> follows rho c e fresh true next ->
    rule_holds rho c place (KAny it, [e]).
  Proof.
    intros Pick Step F p K _. unfold sound_node, possible. rewrite K. split; [exact I|].
    exists true, (fun _ => next).
    split; [|simpl; rewrite Pick; intros _ o ->; simpl; eauto].
    apply advances; unfold TreeSemantics.step, step_with; now rewrite K.
  Qed.
End Edges.
