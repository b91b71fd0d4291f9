(** * What it means for a claim to hold

    This file is all that a reader has to believe: lowered programs, how they run, and what each
    claim says. It mentions no certificate and no rule. *)

From Coq Require Import List ZArith QArith Reals Qreals.
From Coq Require Rlogic.
Import ListNotations.
Local Open Scope nat_scope.

(** ** Programs

    They are those of [syntax/src/term.rs]. Terms, named functions, constructors and data types are
    places in tables. *)

Notation var := nat (only parsing).
Notation term_id := nat (only parsing).
Notation ctor_id := nat (only parsing).

Inductive comparator := Equal | Unequal | Less | AtMost | Greater | AtLeast.
Inductive op := Add | Subtract | Difference | Multiply | Divide | Remainder | Compare (c : comparator).
Inductive conversion := ToInt | ToNat | Abs | Negate.

Inductive pattern :=
| PBind (x : var)
| PNumeral (n : Z)
| PSucc (p : pattern)
| PConstruct (c : ctor_id) (fields : list pattern).

(** The first six are values, as are all operands, fields, arguments and scrutinees. A λ and a named
    function list the variables that they keep; a list that is too short makes a run stuck. *)
Inductive term :=
| Var (x : var)
| Name (f : nat)
| Numeral (n : Z)
| Succ (t : term_id) (k : Z)
| Construct (c : ctor_id) (fields : list term_id)
| Lambda (kept : list var) (x : var) (body : term_id)
| Apply (head : term_id) (arguments : list term_id)
| Let (x : var) (bound body : term_id)
| Choice (arms : list (Q * term_id))
| Match (scrutinee : term_id) (arms : list (pattern * term_id))
| Operate (o : op) (a b : term_id)
| Uniform (bound : term_id)
| Convert (how : conversion) (a : term_id).

(** A named function or, with no parameters, a constant. *)
Record function := { fn_kept : list var; fn_parameters : list var; fn_body : term_id }.

(** A simple type. No claim has the last kind, which is for certificates: the closures of some λs,
    with the sorts of what each keeps, where [None] is that whole sort again. *)
Inductive sort :=
| SNat
| SInt
| SData (data : nat) (arguments : list sort)
| SArrow (from to : sort)
| SVariable (n : nat)
| SClosures (lambdas : list (term_id * list (option sort))).

(** In a field, [SVariable n] is parameter [n] of the data type. *)
Record constructor := { ctor_data : nat; ctor_fields : list sort }.

Record program := {
  terms : list term;
  functions : list function;
  constructors : list constructor;
  (** How many parameters each data type has. *)
  arities : list nat
}.

Definition FALSE : ctor_id := 0.
Definition TRUE : ctor_id := 1.
Definition NIL : ctor_id := 2.
Definition CONS : ctor_id := 3.

(** ** Values *)

Inductive value :=
| VNumber (n : Z)
| VConstruct (c : ctor_id) (fields : list value)
| VClosure (lambda : term_id) (kept : list value).

Notation "'try' x := a 'in' b" := (match a with Some x => b | None => None end)
  (at level 200, x pattern, a at level 200, b at level 200).

Definition map_option {A B} (f : A -> option B) : list A -> option (list B) :=
  fix all l :=
    match l with
    | [] => Some []
    | a :: l => try b := f a in try bs := all l in Some (b :: bs)
    end.

(** An environment has its latest binding first. *)
Notation environment := (list (var * value)).

Definition bind {A} (env pairs : list (var * A)) : list (var * A) := rev_append pairs env.

Fixpoint lookup {A} (env : list (var * A)) (x : var) : option A :=
  match env with
  | [] => None
  | (y, v) :: env => if y =? x then Some v else lookup env x
  end.

Definition compares (c : comparator) (a b : Z) : bool :=
  match c with
  | Equal => a =? b | Unequal => negb (a =? b)
  | Less => a <? b | AtMost => a <=? b
  | Greater => b <? a | AtLeast => b <=? a
  end%Z.

(** Division rounds down, and [a / 0] is 0. *)
Definition operate (o : op) (a b : Z) : value :=
  match o with
  | Add => VNumber (a + b)
  | Subtract => VNumber (Z.max 0 (a - b))
  | Difference => VNumber (a - b)
  | Multiply => VNumber (a * b)
  | Divide => VNumber (a / b)
  | Remainder => VNumber (a - a / b * b)
  | Compare c => VConstruct (if compares c a b then TRUE else FALSE) []
  end.

Definition convert (how : conversion) (n : Z) : Z :=
  match how with ToInt => n | ToNat => Z.max 0 n | Abs => Z.abs n | Negate => - n end.

(** What the pattern binds, if the value fits it. *)
Fixpoint fits (p : pattern) (v : value) : option environment :=
  match p, v with
  | PBind x, _ => Some [(x, v)]
  | PNumeral m, VNumber n => if (n =? m)%Z then Some [] else None
  | PSucc p, VNumber n => if (1 <=? n)%Z then fits p (VNumber (n - 1)) else None
  | PConstruct c ps, VConstruct d vs =>
      let fix all ps vs :=
        match ps, vs with
        | [], [] => Some []
        | p :: ps, v :: vs => try first := fits p v in try rest := all ps vs in Some (first ++ rest)
        | _, _ => None
        end in
      if c =? d then all ps vs else None
  | _, _ => None
  end.

(** The first arm that fits. *)
Fixpoint select (arms : list (pattern * term_id)) (v : value) (env : environment) :=
  match arms with
  | [] => None
  | (p, body) :: arms =>
      match fits p v with Some bound => Some (bind env bound, body) | None => select arms v env end
  end.

Definition is_distribution (odds : list Q) : bool :=
  forallb (fun p => negb (Qle_bool p 0)) odds && Qeq_bool (fold_right Qplus 0%Q odds) 1.

Definition sum {A} (f : A -> R) (l : list A) : R := fold_right (fun a s => f a + s)%R 0%R l.

(** ** Running *)

Section Running.
  Variable P : program.

  Fixpoint value_within (depth : nat) (env : environment) (t : term_id) : option value :=
    match depth with
    | 0 => None
    | S depth =>
        match nth_error (terms P) t with
        | Some (Var x) => lookup env x
        | Some (Name f) =>
            try fn := nth_error (functions P) f in
            match fn_parameters fn with [] => value_within depth [] (fn_body fn) | _ => None end
        | Some (Numeral n) => Some (VNumber n)
        | Some (Succ a k) =>
            match value_within depth env a with Some (VNumber n) => Some (VNumber (n + k)) | _ => None end
        | Some (Construct c fields) =>
            try vs := map_option (value_within depth env) fields in Some (VConstruct c vs)
        | Some (Lambda kept _ _) => try vs := map_option (lookup env) kept in Some (VClosure t vs)
        | _ => None
        end
    end.

  (** The value of a term that is one. Its parts come before it in the table, which bounds its depth. *)
  Definition value_of (env : environment) (t : term_id) : option value := value_within (S t) env t.

  Definition number_of (env : environment) (t : term_id) : option Z :=
    match value_of env t with Some (VNumber n) => Some n | _ => None end.

  (** The body of a closure, with its argument. *)
  Definition enter (closure argument : value) : option (environment * term_id) :=
    match closure with
    | VClosure t vs =>
        match nth_error (terms P) t with
        | Some (Lambda kept x body) => Some ((x, argument) :: bind [] (combine kept vs), body)
        | _ => None
        end
    | _ => None
    end.

  (** The function that a term names, unless it is a constant. *)
  Definition named (t : term_id) : option function :=
    match nth_error (terms P) t with
    | Some (Name f) =>
        try fn := nth_error (functions P) f in match fn_parameters fn with [] => None | _ => Some fn end
    | _ => None
    end.

  (** What a term does first. *)
  Inductive action :=
  | Gives (v : value)
  | Becomes (env : environment) (t : term_id)
  | CallsNamed (env : environment) (t : term_id)
  | Binds (x : var) (bound body : term_id)
  | Tosses (arms : list (Q * term_id))
  | Draws (count : nat).

  (** [None] if the term is stuck, which no simply typed program is. *)
  Definition action_of (env : environment) (t : term_id) : option action :=
    try it := nth_error (terms P) t in
    match it with
    | Let x bound body => Some (Binds x bound body)
    | Apply head arguments =>
        try vs := map_option (value_of env) arguments in
        match named head, vs with
        | Some fn, _ =>
            try kept := map_option (lookup env) (fn_kept fn) in
            if length (fn_parameters fn) =? length vs
            then Some (CallsNamed (bind [] (combine (fn_kept fn ++ fn_parameters fn) (kept ++ vs))) (fn_body fn))
            else None
        | None, [v] =>
            try closure := value_of env head in
            try (inner, body) := enter closure v in Some (Becomes inner body)
        | None, _ => None
        end
    | Match scrutinee arms =>
        try v := value_of env scrutinee in
        try (inner, body) := select arms v env in Some (Becomes inner body)
    | Operate o a b =>
        try a := number_of env a in try b := number_of env b in Some (Gives (operate o a b))
    | Convert how a => try a := number_of env a in Some (Gives (VNumber (convert how a)))
    | Choice arms => if is_distribution (map fst arms) then Some (Tosses arms) else None
    | Uniform bound => try n := number_of env bound in Some (Draws (Z.to_nat (Z.max 1 n)))
    | _ => try v := value_of env t in Some (Gives v)
    end.

  Local Open Scope R_scope.

  (** The expected payment of a run: [price] for each call of a named function, and [f v] if it
      returns [v]. A run pays no more once it is stuck, or is [fuel] actions deep. So this grows with
      the fuel, and the true expectation is its supremum. *)
  Fixpoint expect (price : R) (fuel : nat) (env : environment) (t : term_id) (f : value -> R) : R :=
    match fuel with
    | O => 0
    | S fuel =>
        match action_of env t with
        | None => 0
        | Some (Gives v) => f v
        | Some (Becomes env t) => expect price fuel env t f
        | Some (CallsNamed env t) => price + expect price fuel env t f
        | Some (Binds x bound body) =>
            expect price fuel env bound (fun v => expect price fuel ((x, v) :: env) body f)
        | Some (Tosses arms) => sum (fun arm => Q2R (fst arm) * expect price fuel env (snd arm) f) arms
        | Some (Draws count) => sum (fun u => f (VNumber (Z.of_nat u))) (seq 0 count) / INR count
        end
    end.

  Definition indicator (set : value -> Prop) (v : value) : R :=
    if Rlogic.sig_not_dec (set v) then 1 else 0.

  (** With probability 1, the term returns a value of the set. *)
  Definition returns_in (env : environment) (t : term_id) (set : value -> Prop) : Prop :=
    forall p, p < 1 -> exists fuel, p < expect 0 fuel env t (indicator set).

  Definition ends (env : environment) (t : term_id) : Prop := returns_in env t (fun _ => True).

  (** ** Total values *)

  Fixpoint instantiate (arguments : list sort) (s : sort) : sort :=
    match s with
    | SNat | SInt | SClosures _ => s
    | SData data parts => SData data (map (instantiate arguments) parts)
    | SArrow from to => SArrow (instantiate arguments from) (instantiate arguments to)
    | SVariable n => nth n arguments s
    end.

  Definition or_else (s : sort) (given : option sort) : sort := match given with Some it => it | None => s end.

  (** [total s] is the set of total values of the sort [s]. A sort variable may be any set.
      [Totality.v] shows that each choice of those sets has such a [total]. *)
  Record totality (total : sort -> value -> Prop) : Prop := {
    total_nat : forall v, total SNat v <-> exists n, v = VNumber n /\ (0 <= n)%Z;
    total_int : forall v, total SInt v <-> exists n, v = VNumber n;
    total_data : forall data arguments v,
      total (SData data arguments) v <->
      exists c declared fields,
        v = VConstruct c fields /\ nth_error (constructors P) c = Some declared /\
        ctor_data declared = data /\
        Forall2 total (map (instantiate arguments) (ctor_fields declared)) fields;
    total_arrow : forall from to v,
      total (SArrow from to) v <->
      forall argument, total from argument ->
        exists env body, enter v argument = Some (env, body) /\ returns_in env body (total to);
    total_closures : forall lambdas v,
      total (SClosures lambdas) v <->
      exists t sorts kept,
        v = VClosure t kept /\ lookup lambdas t = Some sorts /\
        Forall2 total (map (or_else (SClosures lambdas)) sorts) kept
  }.
End Running.

(** ** Claims *)

(** A variable is a place among the claim's parameters. *)
Inductive quantity :=
| QConstant (c : Q)
| QVariable (n : nat)
| QLength (n : nat)
| QSum (a b : quantity)
| QProduct (a b : quantity)
| QPower (n : nat) (degree : nat)
| QExponential (base : Q) (n : nat).

Inductive promise :=
| Total (result : sort)
| Ends
| Calls (most : quantity)
| Mean (most : quantity)
| Diverges.

(** The body is that of a def, for [Total], and otherwise the call that the claim writes. *)
Record claim := {
  claim_parameters : list (var * sort);
  claim_body : term_id;
  claim_precondition : list (comparator * quantity * quantity);
  claim_promise : promise
}.

Definition as_number (v : value) : Z := match v with VNumber n => n | _ => 0 end.

Fixpoint list_length (v : value) : Z :=
  match v with
  | VConstruct c (_ :: rest :: _) => if c =? CONS then 1 + list_length rest else 0
  | _ => 0
  end.

Local Open Scope R_scope.

Fixpoint amount (arguments : list value) (q : quantity) : R :=
  let argument n := nth n arguments (VNumber 0) in
  match q with
  | QConstant c => Q2R c
  | QVariable n => IZR (as_number (argument n))
  | QLength n => IZR (list_length (argument n))
  | QSum a b => amount arguments a + amount arguments b
  | QProduct a b => amount arguments a * amount arguments b
  | QPower n degree => IZR (as_number (argument n)) ^ degree
  | QExponential base n => powerRZ (Q2R base) (as_number (argument n))
  end.

Definition meets (arguments : list value) (condition : comparator * quantity * quantity) : Prop :=
  let '(c, a, b) := condition in
  match c with
  | Equal => eq | Unequal => fun a b => a <> b
  | Less => Rlt | AtMost => Rle
  | Greater => Rgt | AtLeast => Rge
  end (amount arguments a) (amount arguments b).

Definition holds_in (P : program) (c : claim) : Prop :=
  forall total arguments,
    totality P total ->
    Forall2 total (map snd (claim_parameters c)) arguments ->
    Forall (meets arguments) (claim_precondition c) ->
    let env := bind [] (combine (map fst (claim_parameters c)) arguments) in
    let t := claim_body c in
    match claim_promise c with
    | Total result => returns_in P env t (total result)
    | Ends => ends P env t
    | Calls most =>
        ends P env t /\ forall fuel, expect P 1 fuel env t (fun _ => 0) <= amount arguments most
    | Mean most =>
        ends P env t /\
        forall fuel, expect P 0 fuel env t (fun v => IZR (Z.max 0 (as_number v))) <= amount arguments most
    | Diverges => exists p, p < 1 /\ forall fuel, expect P 0 fuel env t (fun _ => 1) <= p
    end.

(** The program with a caller's code after it. *)
Definition with_code (P : program) (more_terms : list term) (more_functions : list function) := {|
  terms := terms P ++ more_terms;
  functions := functions P ++ more_functions;
  constructors := constructors P;
  arities := arities P
|}.

(** A function that is passed in may be any that a caller could write, not only the program's own. *)
Definition holds (P : program) (c : claim) : Prop :=
  forall more_terms more_functions, holds_in (with_code P more_terms more_functions) c.
