(** What trees mean, and what the rules that grow them must establish.

    A valuation lists the values of the unknowns. At a valuation, each node draws an outcome: the
    place of a child, and values for the child's unknowns. The outcome of a call is that of its
    callee: a case, and values for the case's unknowns. *)

From Coq Require Import List ZArith QArith Reals Qreals Sorted.
From Mast Require Import Spec Forms Certificate Trees FiniteSums.
Import ListNotations.
Local Open Scope R_scope.

(** An outcome, as it falls in one run. *)
Definition event : Type := nat * list value.

(** All that trees need to know of terms and values. *)
Class model (Val Note : Type) := {
  (** A measure of a value, or with no measure a number itself; and the same, symbolically. *)
  size_of : option nat -> value -> Z;
  measure_form : option nat -> Val -> option form;
  size_of_number : forall n, size_of None (VNumber n) = n;
  denotation : list value -> Val -> value;
  has_sort : sort -> value -> Prop;
  (** The outcome of a [KAny]. *)
  picked : Note -> list value -> event;
  (** The result of a [KApply], and its expected number of calls, with so much fuel. *)
  applied : Note -> list value -> nat -> expectation value;
  applied_cost : Note -> list value -> nat -> R
}.

(** The sum of [p_i * f i]. *)
Fixpoint toss (odds : list Q) (f : nat -> R) : R :=
  match odds with [] => 0 | p :: odds => Q2R p * f O + toss odds (fun i => f (S i)) end.

(** The mean of [f] over [0, ..., bound - 1]. *)
Definition uniformly (bound : Z) (f : Z -> R) : R :=
  sum (fun u => f (Z.of_nat u)) (seq 0 (Z.to_nat bound)) / IZR bound.

(** The piece that holds [u], given where each piece stops. *)
Fixpoint piece_of (stops : list Z) (u : Z) : nat :=
  match stops with [] => O | stop :: stops => if (u <? stop)%Z then O else S (piece_of stops u) end.

Section Semantics.
  Context {Val Note : Type} {M : model Val Note}.
  Notation point := (point Val Note).

  Definition atoms_at (rho : list value) : valuation :=
    fun a => match nth_error rho (fst a) with Some v => size_of (snd a) v | None => 0%Z end.

  Definition eval_at (rho : list value) : form -> R := eval_form (atoms_at rho).
  Definition hold_at (rho : list value) : list form -> Prop := Forall (fun f => 0 <= eval_at rho f).

  (** [fresh] may be put for unknowns of these sorts, under these hypotheses. *)
  Definition admits (rho : list value) (sorts : list sort) (further : list form) (fresh : list value) :=
    Forall2 has_sort sorts fresh /\ hold_at (rho ++ fresh) further.

  Definition stops_at (rho : list value) (cuts : list form) : list Z :=
    map (fun cut => Int_part (eval_at rho cut)) (tl cuts).

  (** * Running *)

  (** The expectation of [f] at the outcome of a tree, if each node draws its own by [step]. *)
  Fixpoint follow (step : point -> list value -> expectation event) (p : point) (rho : list value)
      (f : event -> R) : R :=
    step p rho (fun o =>
      if is_return p then f o
      else nth (fst o) (map (fun child => follow step child (rho ++ snd o) f) (children p)) 0).

  Definition step_with (call : nat -> list value -> expectation event) (fuel : nat) (p : point)
      (rho : list value) : expectation event := fun f =>
    match kind_of p with
    | KReturn case own => f (case, map (denotation rho) own)
    | KCoin odds => toss odds (fun arm => f (arm, []))
    | KDraw cuts =>
        let stops := stops_at rho cuts in
        uniformly (last stops 0%Z) (fun u => f (piece_of stops u, [VNumber u]))
    | KAny note => f (picked note rho)
    | KCall callee values => call callee (map (denotation rho) values) f
    | KApply note => applied note rho fuel (fun v => f (O, [v]))
    end.

  Variable table : list (state Val Note).

  (** A run is lost once it is [fuel] calls deep. *)
  Fixpoint run (fuel id : nat) (arguments : list value) (f : event -> R) : R :=
    match fuel, nth_error table id with
    | S fuel, Some s => follow (step_with (run fuel) fuel) (tree s) arguments f
    | _, _ => 0
    end.

  Definition step (fuel : nat) := step_with (run fuel) fuel.

  Definition price_with (call : nat -> list value -> R) (fuel : nat) (p : point) (rho : list value) : R :=
    INR (ticks p) +
    match kind_of p with
    | KCall callee values => call callee (map (denotation rho) values)
    | KApply note => applied_cost note rho fuel
    | _ => 0
    end.

  (** Each node also pays [price]. *)
  Definition paying (price : point -> list value -> R) (fuel : nat) p rho : expectation event :=
    fun f => price p rho + step fuel p rho f.

  (** The expected number of ticks. *)
  Fixpoint cost (fuel id : nat) (arguments : list value) : R :=
    match fuel, nth_error table id with
    | S fuel, Some s => follow (paying (price_with (cost fuel) fuel) fuel) (tree s) arguments (fun _ => 0)
    | _, _ => 0
    end.

  (** * Sound trees *)

  (** An activation: a state, and values that have its sorts and meet its precondition. *)
  Definition activation (id : nat) (arguments : list value) : Prop :=
    exists s, nth_error table id = Some s /\ admits [] (parameters s) (precondition s) arguments.

  Definition may_return (id : nat) (arguments : list value) (o : event) : Prop :=
    exists s case, nth_error table id = Some s /\ nth_error (cases s) (fst o) = Some case /\
                   admits arguments (fst case) (snd case) (snd o).

  (** The symbolic measures of the value are its true ones. *)
  Definition measured (rho : list value) (v : Val) : Prop :=
    forall m f, measure_form m v = Some f -> eval_at rho f = IZR (size_of m (denotation rho v)).

  Definition result_sorts (p : point) : list sort :=
    match children p with child :: _ => unknowns child | [] => [] end.

  Definition may_result (p : point) (v : value) : Prop := Forall2 has_sort (result_sorts p) [v].

  (** The outcomes that a node may draw. *)
  Definition possible (p : point) (rho : list value) (o : event) : Prop :=
    match kind_of p with
    | KReturn case own => o = (case, map (denotation rho) own)
    | KCoin odds => exists arm, (arm < length odds)%nat /\ o = (arm, [])
    | KDraw cuts =>
        let stops := stops_at rho cuts in
        exists u, (0 <= u < last stops 0)%Z /\ o = (piece_of stops u, [VNumber u])
    | KAny note => o = picked note rho
    | KCall callee values => may_return callee (map (denotation rho) values) o
    | KApply _ => exists v, may_result p v /\ o = (O, [v])
    end.

  (** What the node's own rule establishes. [returns] is what its state may return. *)
  Definition sound_node (returns : event -> Prop) (p : point) (rho : list value) : Prop :=
    match kind_of p with
    | KReturn case own => Forall (measured rho) own /\ returns (case, map (denotation rho) own)
    | KCoin odds => is_distribution odds = true
    | KDraw cuts =>
        exists stops, map (eval_at rho) cuts = map IZR (0%Z :: stops) /\
                      Sorted Z.le (0%Z :: stops) /\ (1 <= last stops 0)%Z
    | KAny _ => True
    | KCall callee values => Forall (measured rho) values /\ activation callee (map (denotation rho) values)
    | KApply note =>
        (forall fuel, subdistribution (may_result p) (applied note rho fuel)) /\
        rising (may_result p) (applied note rho) /\
        approaches_one (fun fuel => mass (applied note rho fuel)) /\
        (forall fuel, 0 <= applied_cost note rho fuel)
    end.

  (** The outcome leads to this child, whose hypotheses are then true. *)
  Definition leads_to (p : point) (rho : list value) (o : event) (child : point) : Prop :=
    nth_error (children p) (fst o) = Some child /\ admits rho (unknowns child) (hypotheses child) (snd o).

  Inductive sound (returns : event -> Prop) (p : point) (rho : list value) : Prop :=
    Sound :
      sound_node returns p rho ->
      (is_return p = false -> forall o, possible p rho o ->
         exists child, leads_to p rho o child /\ sound returns child (rho ++ snd o)) ->
      sound returns p rho.

  Definition sound_table : Prop :=
    forall id s arguments,
      nth_error table id = Some s -> admits [] (parameters s) (precondition s) arguments ->
      sound (may_return id arguments) (tree s) arguments.

  (** * What the checks on trees establish *)

  Definition handed_back (it : account) (arguments : list value) (o : event) : R :=
    eval_at (arguments ++ snd o) (nth (fst o) (account_ends it) fzero).

  (** The expectation of [W], plus that of the ticks if they count, is at most [V]. *)
  Definition bounds_at (fuel : nat) (it : account) : Prop :=
    forall arguments, activation (account_state it) arguments ->
      run fuel (account_state it) arguments (handed_back it arguments)
      + (if account_counts it then cost fuel (account_state it) arguments else 0)
      <= eval_at arguments (account_start it).

  Definition hands_back_no_debt (it : account) : Prop :=
    forall arguments o, activation (account_state it) arguments ->
      may_return (account_state it) arguments o -> 0 <= handed_back it arguments o.

  Definition true_bound (it : account) : Prop := hands_back_no_debt it /\ forall fuel, bounds_at fuel it.

  Definition state_ends (id : nat) : Prop :=
    forall arguments, activation id arguments -> approaches_one (fun fuel => mass (run fuel id arguments)).
End Semantics.
