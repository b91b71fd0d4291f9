(** Lucky parts of trees, for chance lemmas and for the escapes of a retry layer. It follows
    checker/src/symbolic/chance.rs. *)

From Coq Require Import List ZArith Bool.
From Mast Require Import Spec Forms Certificate Trees Demands.
Import ListNotations.
Local Open Scope nat_scope.

Section Chances.
  Context {Val Note : Type} (measure : option nat -> Val -> option form).
  Notation point := (point Val Note).

  (** The states of the component at hand, and the chance lemmas so far. *)
  Variables (own : nat -> option (state Val Note)) (lemmas : list chance).

  Definition check_statement (it : chance) : demand :=
    need s := own (chance_state it) in
    required (length (chance_successes it) =? length (cases s)) /&
    in_state s (for_each Formed (chance_conditions it) /& Formed (chance_level it)).

  Definition is_success (it : chance) (case : nat) : bool := nth case (chance_successes it) false.

  (** Where a lucky part goes on: at this node, with more unknowns and hypotheses. *)
  Record sequel := Sequel { sequel_unknowns : list sort; sequel_hypotheses : list form; sequel_point : point }.

  Definition into (further : list form) (child : point) : sequel :=
    Sequel (unknowns child) (hypotheses child ++ further) child.

  Section Walk.
    (** The lemma or escape; how many lemmas, and how many escapes, count as earlier; and, for an
        escape, the layer's escapes and the state's live calls. *)
    Variables (it : chance) (earlier_lemmas earlier_escapes : nat) (escapes : list chance) (live : list nat).

    (** The other is about the callee and its conditions hold. An earlier one is used at no higher a
        level, and any other at a lower one, from 0 up. *)
    Definition invoke (depth : nat) (other : chance) (earlier : bool) (callee : nat) (values : list Val) :=
      required (chance_state other =? callee) /&
      for_each (fun condition => need there := at_call measure depth values condition in Shown there)
        (chance_conditions other) /&
      need there := at_call measure depth values (chance_level other) in
      if earlier then no_more there (chance_level it) else Shown there /& no_more (foffset there 1)
        (chance_level it).

    (** [c_j <= low < high <= c_(j+1)] and [e <= level * (high - low)], so that the range has odds of
        at least [1 / level]. *)
    Definition check_range (cuts : list form) (piece : nat) (low high : form) : demand :=
      formed_integer low /& formed_integer high /&
      no_more (nth piece cuts fzero) low /& no_more high (nth (S piece) cuts fzero) /&
      no_more (foffset low 1) high /&
      no_more (last cuts fzero) (ftimes (chance_level it) (fminus high low)).

    Definition lucky_step (depth : nat) (p : point) (step : luck) : option (demand * list sequel) :=
      match step, kind_of p, is_live live p with
      | LAbsurd, _, _ => Some (Shown (fint (-1)), [])
      | LSplit test, _, _ => Some (formed_integer test, [Sequel [] [test] p; Sequel [] [fopposite test] p])
      | LEscape number, KCall callee values, true =>
          try other := nth_error escapes number in
          Some (invoke depth other (number <? earlier_escapes) callee values, [])
      | LAll, KReturn case _, false => Some (required (is_success it case), [])
      | LAll, _, false => Some (Granted, map (into []) (children p))
      | LArm arm, KCoin odds, false =>
          try _ := nth_error odds arm in
          try child := nth_error (children p) arm in Some (Granted, [into [] child])
      | LRange piece low high, KDraw cuts, false =>
          try child := nth_error (children p) piece in
          Some (check_range cuts piece low high,
                [into [fminus (drawn depth) low; fminus (foffset high (-1)) (drawn depth)] child])
      | LLemma number, KCall callee values, false =>
          try other := nth_error lemmas number in
          Some (invoke depth other (number <? earlier_lemmas) callee values,
                map (fun kept => into [] (fst kept))
                  (filter snd (combine (children p) (chance_successes other))))
      | _, _, _ => None
      end.

    Definition walker : Type := nat -> point -> list luck -> option (demand * list luck).

    Fixpoint keep_each (keep : walker) (depth : nat) (sequels : list sequel) (steps : list luck) :=
      match sequels with
      | [] => Some (Granted, steps)
      | Sequel more further p :: sequels =>
          try (first, steps) := keep (depth + length more) p steps in
          try (rest, steps) := keep_each keep depth sequels steps in
          Some (Under more further first /& rest, steps)
      end.

    (** Returns the steps that are left. Each level takes a step, so their number is fuel enough. *)
    Fixpoint keep (fuel : nat) : walker := fun depth p steps =>
      match fuel, steps with
      | S fuel, step :: steps =>
          try (asked, sequels) := lucky_step depth p step in
          try (rest, steps) := keep_each (keep fuel) depth sequels steps in
          Some (asked /& rest, steps)
      | _, _ => None
      end.

    Definition check_part : demand :=
      need s := own (chance_state it) in
      match keep (length (chance_part it)) (length (parameters s)) (tree s) (chance_part it) with
      | Some (asked, []) => in_state s (Under [] (chance_conditions it) asked)
      | _ => Refused
      end.
  End Walk.

  (** [given] are the last of [lemmas]. *)
  Definition check_lemmas (given : list chance) : demand :=
    for_each check_statement given /&
    each_from (fun number it => check_part it number 0 [] []) (length lemmas - length given) given.

  Definition check_escapes (live : nat -> list nat) (escapes : list chance) : demand :=
    for_each check_statement escapes /&
    each_from (fun number it => check_part it (length lemmas) number escapes (live (chance_state it)))
      0 escapes.
End Chances.
