(** The quantities and the precondition of a claim, as forms over its parameters. It follows
    checker/src/symbolic/goal.rs. *)

From Coq Require Import List NArith ZArith QArith Bool.
From Mast Require Import Spec Forms Certificate Sorts.
Import ListNotations.
Local Open Scope nat_scope.

Section Goals.
  Variables (G : context) (parameters : list sort).

  (** The measure is 0 on the empty list, and otherwise 1 more than itself on the rest. *)
  Definition is_length (m : nat) : bool :=
    match option_map measure_rows (nth_error (the_measures G) m) with
    | Some [(empty, (0%N, [])); (longer, (1%N, [(1, Some rest)]))] =>
        (empty =? NIL) && (longer =? CONS) && (rest =? m)
    | _ => false
    end.

  Definition variable (n : nat) : option form :=
    try s := nth_error parameters n in if is_number s then Some (fatom (n, None)) else None.

  Fixpoint quantity_form (q : quantity) : option form :=
    match q with
    | QConstant c => Some (fconst c)
    | QVariable n => variable n
    | QLength n =>
        try s := nth_error parameters n in
        try m := find is_length (measures_on G s) in
        if is_closures s then None else Some (fatom (n, Some m))
    | QSum a b => try a := quantity_form a in try b := quantity_form b in Some (fplus a b)
    | QProduct a b => try a := quantity_form a in try b := quantity_form b in Some (ftimes a b)
    | QPower n degree => try x := variable n in Some (fpower x degree)
    | QExponential base n => try x := variable n in fexponential base x
    end.

  (** Forms that are [>= 0] if the comparison holds. Only integers that differ are 1 apart. *)
  Definition condition_forms (condition : comparator * quantity * quantity) : option (list form) :=
    let '(c, a, b) := condition in
    try a := quantity_form a in
    try b := quantity_form b in
    let above := fminus a b in
    let below := fminus fzero above in
    let gap := (if is_integer above then -1 else 0)%Z in
    Some match c with
         | AtLeast => [above]
         | AtMost => [below]
         | Greater => [foffset above gap]
         | Less => [foffset below gap]
         | Equal => [above; below]
         | Unequal => [foffset (ftimes above above) gap]
         end.

  Definition precondition_forms (conditions : list (comparator * quantity * quantity)) : option (list form) :=
    option_map (@concat form) (map_option condition_forms conditions).
End Goals.
