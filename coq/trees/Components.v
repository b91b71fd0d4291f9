(** A component, once its trees are grown: its bounds, chance lemmas and layers, and whether it ends.
    It follows [component] in checker/src/symbolic/mod.rs. *)

From Coq Require Import List Arith Bool.
From Mast Require Import Spec Forms Certificate Logic Trees Demands Accounts Chances Layers.
Import ListNotations.

Section Components.
  Context {Val Note : Type} (measure : option nat -> Val -> option form).
  Notation state := (state Val Note).

  (** The components so far. [ending] says of each state whether its component ends. *)
  Record system := System {
    states : list state;
    ending : list bool;
    bounds : list account;
    lemmas : list chance
  }.

  Definition no_system : system := System [] [] [] [].

  Definition is_known_to_end (S : system) (id : nat) : bool := nth id (ending S) false.

  Section Component.
    Variables (before : system) (new : list state) (new_bounds : list account) (new_lemmas : list chance).

    Definition first_own : nat := length (states before).

    Definition own_state (id : nat) : option state :=
      if id <? first_own then None else nth_error new (id - first_own).

    Definition calls_own (p : point Val Note) : bool :=
      match callee_of p with Some callee => first_own <=? callee | None => false end.

    (** At first, each call within the component is live. *)
    Definition live_at_first : nat -> list nat :=
      let table := map (fun s => map site (filter calls_own (points (tree s)))) new in
      fun id => nth (id - first_own) table [].

    (** A layer's own cuts stay live in it. Returns what is live after the last. *)
    Fixpoint check_layers (live : nat -> list nat) (layers : list layer) : demand * (nat -> list nat) :=
      match layers with
      | [] => (Granted, live)
      | it :: layers =>
          let rest := check_layers (live_after live (staying own_state live it)) layers in
          (check_layer measure own_state (bounds before ++ new_bounds) (lemmas before ++ new_lemmas) live it
           /& fst rest, snd rest)
      end.

    Definition calls_what_ends (p : point Val Note) : bool :=
      match callee_of p with Some callee => calls_own p || is_known_to_end before callee | None => true end.

    (** A component ends if its layers cut every call within it, and all that it calls ends. *)
    Definition component_ends (live : nat -> list nat) : bool :=
      forallb (fun id => match live id with [] => true | _ => false end) (seq first_own (length new))
      && forallb (fun s => forallb calls_what_ends (points (tree s))) new.

    Definition add_component (layers : list layer) : demand * system :=
      let cut := check_layers live_at_first layers in
      (check_bounds measure own_state (bounds before ++ new_bounds) new_bounds /&
       check_lemmas measure own_state (lemmas before ++ new_lemmas) new_lemmas /& fst cut,
       System (states before ++ new) (ending before ++ repeat (component_ends (snd cut)) (length new))
         (bounds before ++ new_bounds) (lemmas before ++ new_lemmas)).
  End Component.

  Definition check_component G before new new_bounds new_lemmas layers : checked system :=
    let added := add_component before new new_bounds new_lemmas layers in
    ask G empty_scope (fst added) ;; ret (snd added).
End Components.

Arguments system : clear implicits.
