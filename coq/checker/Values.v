(** Symbolic values: reading them, their sorts, their measures, and putting them for unknowns.
    It follows checker/src/symbolic/values.rs. *)

From Coq Require Import List ZArith QArith Bool.
From Mast Require Import Spec Forms Certificate Sorts Logic.
Import ListNotations.
Local Open Scope nat_scope.

Inductive sval :=
(** An integer form. *)
| Number (f : form)
(** Any value of the unknown's sort, which is not that of a number. *)
| Unknown (u : nat)
| Built (c : ctor_id) (fields : list sval)
| Closure (lambda : term_id) (kept : list sval).

(** What a value of the sort is built by. *)
Definition built (s : sort) : nat -> list sval -> sval := if is_closures s then Closure else Built.

(** On the path at hand: the constructor that an unknown was opened to, or the closure that it is. *)
Definition knowledge := list (nat * sval).

Definition look (known : knowledge) (v : sval) : sval :=
  match v with
  | Unknown u => match lookup known u with Some it => it | None => v end
  | _ => v
  end.

Definition number (v : sval) : option form := match v with Number f => Some f | _ => None end.

(** The values of unknowns of these sorts, the first of which has the number [first]. *)
Fixpoint unknowns_from (first : nat) (sorts : list sort) : list sval :=
  match sorts with
  | [] => []
  | s :: sorts =>
      (if is_number s then Number (fatom (first, None)) else Unknown first) :: unknowns_from (S first) sorts
  end.

(** The values that the next unknowns to come into scope will have. *)
Definition fresh (sc : scope) (sorts : list sort) : list sval := unknowns_from (next_unknown sc) sorts.

(** Well beyond what the Rust kernel allows. No proof depends on it. *)
Definition deepest : nat := 256 * 256.
Global Opaque deepest.

Section Values.
  Variable G : context.
  Let P := the_program G.

  (** Reads from the right, so that a piece finds its parts on the stack. *)
  Fixpoint parse (pieces : given_value) : option (list sval) :=
    match pieces with
    | [] => Some []
    | first :: rest =>
        try stack := parse rest in
        let take count (build : list sval -> sval) :=
          if count <=? length stack then Some (build (firstn count stack) :: skipn count stack) else None in
        match first with
        | PieceNumber f => Some (Number f :: stack)
        | PieceUnknown u => Some (Unknown u :: stack)
        | PieceConstruct c =>
            try it := nth_error (constructors P) c in take (length (ctor_fields it)) (Built c)
        | PieceClosure t =>
            match nth_error (terms P) t with
            | Some (Lambda kept _ _) => take (length kept) (Closure t)
            | _ => None
            end
        end
    end.

  Fixpoint is_value (sc : scope) (v : sval) : bool :=
    match v with
    | Number f => is_integer_form G sc f
    | Unknown u =>
        match nth_error (scope_unknowns sc) u with Some s => negb (is_number s) | None => false end
    | Built _ parts | Closure _ parts => forallb (is_value sc) parts
    end.

  Definition read (sc : scope) (given : given_value) : option sval :=
    match parse given with Some [v] => if is_value sc v then Some v else None | _ => None end.

  (** The value is one of this sort. A closure is no total function until it has been forgotten. *)
  Fixpoint fit (sc : scope) (v : sval) (s : sort) : checked unit :=
    match v with
    | Number f => match s with SInt => ret tt | SNat => show sc f | _ => refuse end
    | Unknown u => do own <- lift (nth_error (scope_unknowns sc) u); require (sort_eqb own s)
    | Built c fields | Closure c fields =>
        require (Bool.eqb (is_closures s) match v with Closure _ _ => true | _ => false end) ;;
        do sorts <- lift (fields_of P s c);
        each2 (fit sc) fields sorts
    end.

  (** Reads what is to be put for unknowns of these sorts. *)
  Definition read_all (sc : scope) (given : list given_value) (sorts : list sort) : checked (list sval) :=
    do values <- lift (map_option (read sc) given);
    each2 (fit sc) values sorts ;;
    ret values.

  Definition same_unknown (a b : sval) : bool :=
    match a, b with Unknown u, Unknown w => u =? w | _, _ => false end.

  Fixpoint same_within (depth : nat) (sc : scope) (known : knowledge) (a b : sval) : checked unit :=
    match depth with
    | 0 => refuse
    | S depth =>
        if same_unknown a b then ret tt else
        match look known a, look known b with
        | Number f, Number g => equal sc f g
        | Built c xs, Built d ys | Closure c xs, Closure d ys =>
            require (c =? d) ;; each2 (same_within depth sc known) xs ys
        | _, _ => refuse
        end
    end.

  (** The two are one value, wherever the hypotheses hold. *)
  Definition same := same_within deepest.

  (** A measure of a value that fits its sort; with no measure, a number itself. *)
  Fixpoint measure_of (v : sval) (m : option nat) : option form :=
    match v, m with
    | Number f, None => Some f
    | Unknown u, Some _ => Some (fatom (u, m))
    | (Built c fields | Closure c fields), Some m =>
        try it := nth_error (the_measures G) m in
        try (constant, summands) := lookup (measure_rows it) c in
        let of_fields := map measure_of fields in
        try forms := map_option (fun s => try of_field := nth_error of_fields (fst s) in of_field (snd s)) summands in
        Some (fplus (fint (Z.of_N constant)) (fsum forms))
    | _, _ => None
    end.

  (** The form with value [n] put for the unknown [n]. *)
  Definition form_at (f : form) (values : list sval) : option form :=
    fsubstitute (fun a => try v := nth_error values (fst a) in measure_of v (snd a)) f.

  Definition forms_at (forms : list form) (values : list sval) : option (list form) :=
    map_option (fun f => form_at f values) forms.

  (** The value with value [n] put for the unknown [n]. *)
  Fixpoint value_at (v : sval) (values : list sval) : option sval :=
    match v with
    | Number f => try f := form_at f values in Some (Number f)
    | Unknown u => nth_error values u
    | Built c fields => try fields := map_option (fun v => value_at v values) fields in Some (Built c fields)
    | Closure t kept => try kept := map_option (fun v => value_at v values) kept in Some (Closure t kept)
    end.
End Values.
