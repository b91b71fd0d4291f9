(** The steps of a run that have one outcome, on symbolic values. It follows
    checker/src/symbolic/machine.rs. *)

From Coq Require Import List ZArith QArith Bool.
From Mast Require Import Spec Forms Sorts Logic Values.
Import ListNotations.
Local Open Scope nat_scope.

Notation senv := (list (nat * sval)).

Inductive focus := OnTerm (env : senv) (t : term_id) | OnValue (v : sval).

(** A [let] that waits for its value. *)
Record frame := { frame_var : var; frame_body : term_id; frame_env : senv }.

(** The innermost [let] comes first. *)
Record config := { config_focus : focus; config_waiting : list frame }.

Definition refocus (c : config) (f : focus) : config :=
  {| config_focus := f; config_waiting := config_waiting c |}.

(** What a term does first, if that is not random. *)
Inductive move :=
| MGives (v : sval)
| MBecomes (env : senv) (t : term_id)
| MCallsNamed (env : senv) (t : term_id)
| MBinds (x : var) (bound body : term_id).

(** A result, and the certificate's answers to tests that are not used yet. *)
Definition asking (A : Type) : Type := list bool -> checked (A * list bool).

Definition truth (b : bool) : sval := Built (if b then TRUE else FALSE) [].

Section Operands.
  Variable P : program.

  Fixpoint sval_within (depth : nat) (env : senv) (t : term_id) : option sval :=
    match depth with
    | 0 => None
    | S depth =>
        match nth_error (terms P) t with
        | Some (Var x) => lookup env x
        | Some (Name f) =>
            try fn := nth_error (functions P) f in
            match fn_parameters fn with [] => sval_within depth [] (fn_body fn) | _ => None end
        | Some (Numeral n) => Some (Number (fint n))
        | Some (Succ a k) =>
            match sval_within depth env a with Some (Number f) => Some (Number (foffset f k)) | _ => None end
        | Some (Construct c fields) =>
            try vs := map_option (sval_within depth env) fields in Some (Built c vs)
        | Some (Lambda kept _ _) => try vs := map_option (lookup env) kept in Some (Closure t vs)
        | _ => None
        end
    end.

  (** The value of a term that is one. *)
  Definition sval_of (env : senv) (t : term_id) : option sval := sval_within (S t) env t.

  Definition form_of (env : senv) (t : term_id) : option form := try v := sval_of env t in number v.

  (** The body of a known closure, with its argument. *)
  Definition enter_closure (closure argument : sval) : option (senv * term_id) :=
    match closure with
    | Closure t vs =>
        match nth_error (terms P) t with
        | Some (Lambda kept x body) => Some ((x, argument) :: bind [] (combine kept vs), body)
        | _ => None
        end
    | _ => None
    end.
End Operands.

Section Steps.
  Variables (P : program) (sc : scope) (known : knowledge).

  (** Whether the integer form is [>= 0]. Unless it is constant, the certificate says, and shows it. *)
  Definition ask (f : form) : asking bool := fun answers =>
    match as_constant f, answers with
    | Some c, _ => ret (Qle_bool 0 c, answers)
    | None, answer :: answers => show sc (if answer then f else fopposite f) ;; ret (answer, answers)
    | None, [] => refuse
    end.

  Definition are_equal (a b : form) : asking bool := fun answers =>
    do (at_least, answers) <- ask (fminus a b) answers;
    if at_least then ask (fminus b a) answers else ret (false, answers).

  Definition negated (test : asking bool) : asking bool := fun answers =>
    do (yes, answers) <- test answers; ret (negb yes, answers).

  Definition compare_forms (c : comparator) (a b : form) : asking bool :=
    match c with
    | Equal => are_equal a b
    | Unequal => negated (are_equal a b)
    | AtLeast => ask (fminus a b)
    | Less => negated (ask (fminus a b))
    | AtMost => ask (fminus b a)
    | Greater => negated (ask (fminus b a))
    end.

  (** [f] if that is [>= 0], and otherwise the other form. *)
  Definition unless_negative (f otherwise : form) : asking sval := fun answers =>
    do (yes, answers) <- ask f answers; ret (Number (if yes then f else otherwise), answers).

  Definition operate_on (o : op) (a b : form) : asking sval := fun answers =>
    match o with
    | Add => ret (Number (fplus a b), answers)
    | Multiply => ret (Number (ftimes a b), answers)
    | Difference => ret (Number (fminus a b), answers)
    | Subtract => unless_negative (fminus a b) fzero answers
    | Divide => equal sc b fzero ;; ret (Number fzero, answers)
    | Remainder => equal sc b fzero ;; ret (Number a, answers)
    | Compare c => do (yes, answers) <- compare_forms c a b answers; ret (truth yes, answers)
    end.

  Definition convert_form (how : conversion) (n : form) : asking sval := fun answers =>
    match how with
    | ToInt => ret (Number n, answers)
    | ToNat => unless_negative n fzero answers
    | Abs => unless_negative n (fminus fzero n) answers
    | Negate => ret (Number (fminus fzero n), answers)
    end.

  (** Tests from left to right, and stops at the first that fails. *)
  Definition fit_fields (fit_one : pattern -> sval -> asking (option senv)) :=
    fix all (ps : list pattern) (vs : list sval) (answers : list bool) : checked (option senv * list bool) :=
      match ps, vs with
      | [], [] => ret (Some [], answers)
      | p :: ps, v :: vs =>
          do (first, answers) <- fit_one p v answers;
          match first with
          | None => ret (None, answers)
          | Some first => do (rest, answers) <- all ps vs answers; ret (option_map (app first) rest, answers)
          end
      | _, _ => refuse
      end.

  (** What the pattern binds, if the value fits it. *)
  Fixpoint fit_pattern (p : pattern) (v : sval) (answers : list bool) : checked (option senv * list bool) :=
    match p with
    | PBind x => ret (Some [(x, v)], answers)
    | PNumeral n =>
        do f <- lift (number v);
        do (yes, answers) <- are_equal f (fint n) answers;
        ret (if yes then Some [] else None, answers)
    | PSucc inner =>
        do f <- lift (number v);
        do (yes, answers) <- ask (foffset f (-1)) answers;
        if yes then fit_pattern inner (Number (foffset f (-1))) answers else ret (None, answers)
    | PConstruct wanted ps =>
        match look known v with
        | Built c fields => if wanted =? c then fit_fields fit_pattern ps fields answers else ret (None, answers)
        | _ => refuse
        end
    end.

  (** The first arm that fits. *)
  Fixpoint select_arm (arms : list (pattern * term_id)) (v : sval) (env : senv) : asking move := fun answers =>
    match arms with
    | [] => refuse
    | (p, body) :: arms =>
        do (bound, answers) <- fit_pattern p v answers;
        match bound with
        | Some bound => ret (MBecomes (bind env bound) body, answers)
        | None => select_arm arms v env answers
        end
    end.

  Definition apply_known (env : senv) (head : term_id) (arguments : list term_id) : option move :=
    try vs := map_option (sval_of P env) arguments in
    match named P head, vs with
    | Some fn, _ =>
        try kept := map_option (lookup env) (fn_kept fn) in
        if length (fn_parameters fn) =? length vs
        then Some (MCallsNamed (bind [] (combine (fn_kept fn ++ fn_parameters fn) (kept ++ vs))) (fn_body fn))
        else None
    | None, [v] =>
        try closure := sval_of P env head in
        try (inner, body) := enter_closure P (look known closure) v in Some (MBecomes inner body)
    | None, _ => None
    end.

  Definition move_of (env : senv) (t : term_id) : asking move := fun answers =>
    do it <- lift (nth_error (terms P) t);
    match it with
    | Let x bound body => ret (MBinds x bound body, answers)
    | Apply head arguments => do m <- lift (apply_known env head arguments); ret (m, answers)
    | Match scrutinee arms => do v <- lift (sval_of P env scrutinee); select_arm arms v env answers
    | Operate o a b =>
        do a <- lift (form_of P env a);
        do b <- lift (form_of P env b);
        do (v, answers) <- operate_on o a b answers;
        ret (MGives v, answers)
    | Convert how a =>
        do a <- lift (form_of P env a);
        do (v, answers) <- convert_form how a answers;
        ret (MGives v, answers)
    | Uniform bound =>
        do bound <- lift (form_of P env bound);
        at_most sc bound fzero ;;
        ret (MGives (Number fzero), answers)
    | Choice _ => refuse
    | _ => do v <- lift (sval_of P env t); ret (MGives v, answers)
    end.

  (** Where the machine then stands, and how many named functions it has called: 0 or 1. *)
  Definition step (c : config) : asking (config * nat) := fun answers =>
    match config_focus c, config_waiting c with
    | OnValue _, [] => refuse
    | OnValue v, top :: waiting =>
        let body := OnTerm ((frame_var top, v) :: frame_env top) (frame_body top) in
        ret ({| config_focus := body; config_waiting := waiting |}, 0, answers)
    | OnTerm env t, waiting =>
        do (m, answers) <- move_of env t answers;
        ret (match m with
             | MGives v => (refocus c (OnValue v), 0)
             | MBecomes env t => (refocus c (OnTerm env t), 0)
             | MCallsNamed env t => (refocus c (OnTerm env t), 1)
             | MBinds x bound body =>
                 let top := {| frame_var := x; frame_body := body; frame_env := env |} in
                 ({| config_focus := OnTerm env bound; config_waiting := top :: waiting |}, 0)
             end, answers)
    end.

  (** Takes so many steps, which use up the answers, and counts the calls of named functions. *)
  Fixpoint steps (count : nat) (c : config) (answers : list bool) : checked (config * nat) :=
    match count with
    | 0 => match answers with [] => ret (c, 0) | _ => refuse end
    | S count =>
        do (c, first, answers) <- step c answers;
        do (c, rest) <- steps count c answers;
        ret (c, first + rest)
    end.
End Steps.
