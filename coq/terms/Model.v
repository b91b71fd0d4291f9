(** What the symbols in a tree stand for: measures, symbolic values, and the nodes whose outcome the
    valuation decides. This is the [model] in which trees are run. *)

From Coq Require Import List ZArith Reals.
From Mast Require Import Spec Forms Sorts Values Grow TreeSemantics.
Import ListNotations.

(** What is fixed throughout the proof. [whole] is the checked program, with any code after it. *)
Class setting := {
  ctx : context;
  whole : program;
  total : sort -> value -> Prop;
  whole_terms : forall t it,
    nth_error (terms (the_program ctx)) t = Some it -> nth_error (terms whole) t = Some it;
  whole_functions : forall f it,
    nth_error (functions (the_program ctx)) f = Some it -> nth_error (functions whole) f = Some it;
  whole_constructors : constructors whole = constructors (the_program ctx);
  total_totality : totality whole total;
  measures_checked : forallb (is_measure (the_program ctx) (the_measures ctx)) (the_measures ctx) = true
}.

Definition value_built (s : sort) : nat -> list value -> value :=
  if is_closures s then VClosure else VConstruct.

(** The place of [c] in the list. *)
Fixpoint place_of (c : nat) (l : list nat) : nat :=
  match l with [] => 0 | d :: l => if d =? c then 0 else S (place_of c l) end.

Section Model.
  Context {W : setting}.

  Definition add_summands (of_fields : list (option nat -> Z)) : list (nat * option nat) -> Z :=
    fold_right (fun s rest => nth (fst s) of_fields (fun _ => 0) (snd s) + rest)%Z 0%Z.

  (** A measure of a value; with no measure, a number itself. *)
  Fixpoint size (v : value) (m : option nat) : Z :=
    match v, m with
    | VNumber n, None => n
    | (VConstruct c fields | VClosure c fields), Some m =>
        match (try it := nth_error (the_measures ctx) m in lookup (measure_rows it) c) with
        | Some (constant, summands) => Z.of_N constant + add_summands (map size fields) summands
        | None => 0
        end
    | _, _ => 0
    end%Z.

  Definition number_at (rho : list value) (f : form) : Z :=
    let of_atom a := match nth_error rho (fst a) with Some v => size v (snd a) | None => 0%Z end in
    Int_part (eval_form of_atom f).

  Fixpoint denote (rho : list value) (v : sval) : value :=
    match v with
    | Number f => VNumber (number_at rho f)
    | Unknown u => nth u rho (VNumber 0)
    | Built c fields => VConstruct c (map (denote rho) fields)
    | Closure t kept => VClosure t (map (denote rho) kept)
    end.

  Definition pick (it : note) (rho : list value) : event :=
    match it with
    | NSplit test => (if (0 <=? number_at rho test)%Z then 0 else 1, [])
    | NOpen u ctors =>
        match nth u rho (VNumber 0) with
        | VConstruct c fields | VClosure c fields => (place_of c ctors, fields)
        | _ => (0, [])
        end
    | NDivide a d => (0, [VNumber (number_at rho a / number_at rho d)])
    | NForget closure => (0, [denote rho closure])
    | _ => (0, [])
    end.

  (** An unknown function is run as the closure that it is. *)
  Definition apply_at (price : R) (it : note) (rho : list value) (fuel : nat) (f : value -> R) : R :=
    match it with
    | NApply u argument =>
        match enter whole (nth u rho (VNumber 0)) (denote rho argument) with
        | Some (env, body) => expect whole price fuel env body f
        | None => 0%R
        end
    | _ => 0%R
    end.

  #[export] Instance term_model : model sval note := {|
    size_of m v := size v m;
    measure_form m v := measure_of ctx v m;
    size_of_number n := eq_refl;
    denotation := denote;
    has_sort := total;
    picked := pick;
    applied := apply_at 0;
    applied_cost it rho fuel := apply_at 1 it rho fuel (fun _ => 0%R)
  |}.
End Model.
