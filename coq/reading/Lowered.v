(** A program and its claims, from what checker/src/command/lowered.rs prints. *)

From Coq Require Import List QArith String.
From Mast Require Import Spec Arrows Items Json.
Import ListNotations.
Local Open Scope string_scope.

(** Beyond the nesting that [mast-verify] allows. *)
Definition nesting_limit : nat := 256 * 256.

(** A reader that needs itself. *)
Fixpoint within {A} (depth : nat) (read : reader A -> reader A) (it : item) : option A :=
  match depth with O => None | S depth => read (within depth read) it end.

Definition naturals := list_of natural.

Definition a_comparator : reader comparator := variant [
  ("Equal", just Equal); ("Unequal", just Unequal); ("Less", just Less); ("AtMost", just AtMost);
  ("Greater", just Greater); ("AtLeast", just AtLeast)].

Definition an_op : reader op := fun it =>
  match a_comparator it with
  | Some c => Some (Compare c)
  | None => variant [
      ("Add", just Spec.Add); ("Subtract", just Subtract); ("Difference", just Difference);
      ("Multiply", just Multiply); ("Divide", just Divide); ("Remainder", just Remainder)] it
  end.

Definition a_conversion : reader conversion :=
  variant [("Int", just ToInt); ("Nat", just ToNat); ("Abs", just Abs); ("Negate", just Negate)].

Definition a_pattern : reader pattern := within nesting_limit (fun a_pattern => variant [
  ("Bind", as_a PBind natural);
  ("Numeral", as_a PNumeral integer);
  ("Succ", as_a PSucc a_pattern);
  ("Construct", tuple (into PConstruct <*> natural <*> list_of a_pattern))]).

Definition a_term : reader term := variant [
  ("Var", as_a Var natural);
  ("Name", as_a Name natural);
  ("Numeral", as_a Numeral integer);
  ("Succ", tuple (into Succ <*> natural <*> integer));
  ("Construct", tuple (into Construct <*> natural <*> naturals));
  ("Lambda", tuple (into Lambda <*> naturals <*> natural <*> natural));
  ("Apply", tuple (into Apply <*> natural <*> naturals));
  ("Let", tuple (into Let <*> natural <*> natural <*> natural));
  ("Choice", as_a Choice (list_of (pair_of rational natural)));
  ("Match", tuple (into Match <*> natural <*> list_of (pair_of a_pattern natural)));
  ("Operate", tuple (into Operate <*> an_op <*> natural <*> natural));
  ("Uniform", as_a Uniform natural);
  ("Convert", tuple (into Convert <*> a_conversion <*> natural))].

Definition a_sort : reader sort := within nesting_limit (fun a_sort => variant [
  ("Nat", just SNat);
  ("Int", just SInt);
  ("Data", tuple (into SData <*> natural <*> list_of a_sort));
  ("Arrow", tuple (into SArrow <*> a_sort <*> a_sort));
  ("Variable", as_a SVariable natural)]).

Definition a_quantity : reader quantity := within nesting_limit (fun a_quantity => variant [
  ("Constant", as_a QConstant rational);
  ("Variable", as_a QVariable natural);
  ("Length", as_a QLength natural);
  ("Sum", as_a (fold_right QSum (QConstant 0)) (list_of a_quantity));
  ("Product", as_a (fold_right QProduct (QConstant 1)) (list_of a_quantity));
  ("Power", tuple (into QPower <*> natural <*> natural));
  ("Exponential", tuple (into QExponential <*> rational <*> natural))]).

Definition a_promise : reader promise := variant [
  ("Total", as_a Total a_sort);
  ("Ends", just Ends);
  ("Calls", as_a Calls a_quantity);
  ("Mean", as_a Mean a_quantity);
  ("Diverges", just Diverges)].

Definition a_claim : reader claim := fun it =>
  try parameters := field "parameters" (list_of (pair_of natural a_sort)) it in
  try body := field "body" natural it in
  try precondition := field "precondition" (list_of (triple_of a_comparator a_quantity a_quantity)) it in
  as_a (Build_claim parameters body precondition) (field "promise" a_promise) it.

Definition a_function : reader function := tuple (into Build_function <*> naturals <*> naturals <*> natural).
Definition a_constructor : reader constructor := tuple (into Build_constructor <*> natural <*> list_of a_sort).

Definition a_program : reader program := fun it =>
  try terms := field "terms" (list_of a_term) it in
  try functions := field "functions" (list_of a_function) it in
  try constructors := field "constructors" (list_of a_constructor) it in
  as_a (Build_program terms functions constructors) (field "arities" naturals) it.

Record lowered := {
  lowered_digest : string;
  lowered_program : program;
  (** [None] for a sig that says more than a [claim] can. *)
  lowered_claims : list (option claim)
}.

Definition read_lowered (printed : string) : option lowered :=
  try it := json printed in
  try digest := field "digest" text it in
  try P := a_program it in
  try claims := field "claims" (list_of (optional a_claim)) it in
  if has_plain_fields P then Some (Build_lowered digest P claims) else None.
