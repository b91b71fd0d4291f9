(** From a state's term to its tree: one rule for each kind of node. It follows
    checker/src/symbolic/tree.rs. *)

From Coq Require Import List ZArith QArith Bool.
From Mast Require Import Spec Forms Trees Certificate Sorts Logic Values Machine States.
Import ListNotations.
Local Open Scope nat_scope.

(** What decides a node's subtree and its fresh unknowns. Only the proofs read it. *)
Inductive note :=
| NSplit (test : form)
| NOpen (unknown : nat) (ctors : list ctor_id)
| NDivide (dividend divisor : form)
| NGivenQuotient
| NForget (closure : sval)
| NApply (function : nat) (argument : sval)
| NAbsurd.

(** What an edge brings into scope, and where the machine stands after it. *)
Record edge := {
  edge_unknowns : list sort;
  edge_hypotheses : list form;
  edge_known : knowledge;
  (** [None] if the machine stands where it stood. *)
  edge_focus : option focus
}.

Definition edge_to (unknowns : list sort) (hypotheses : list form) (f : focus) : edge :=
  {| edge_unknowns := unknowns; edge_hypotheses := hypotheses; edge_known := []; edge_focus := Some f |}.

Definition edge_in_place (unknowns : list sort) (hypotheses : list form) (known : knowledge) : edge :=
  {| edge_unknowns := unknowns; edge_hypotheses := hypotheses; edge_known := known; edge_focus := None |}.

Definition ruled : Type := checked (kind sval note * list edge).

Section Grow.
  (** [own] is the state whose tree this is. *)
  Variables (G : context) (states : list declared) (ending : list bool) (own : declared).
  Notation P := (the_program G).

  Section Rules.
    Variables (sc : scope) (known : knowledge).

    Definition give_back (c : config) (number : nat) (given : list given_value) : ruled :=
      match config_focus c, config_waiting c with
      | OnValue result, [] =>
          do it <- lift (nth_error (declared_cases own) number);
          do case_values <- read_all G sc given (case_sorts it);
          let values := unknowns_from 0 (declared_sorts own) ++ case_values in
          describes G sc known values (case_result it) result ;;
          show_at G sc (case_conditions it) values ;;
          ret (KReturn number case_values, [])
      | _, _ => refuse
      end.

    Definition coin (env : senv) (it : term) : ruled :=
      match it with
      | Choice arms =>
          require (is_distribution (map fst arms)) ;;
          ret (KCoin (map fst arms), map (fun arm => edge_to [] [] (OnTerm env (snd arm))) arms)
      | _ => refuse
      end.

    (** A piece of one value is that value, so that what is known exactly stays so. *)
    Definition draw_piece (low high : form) : edge :=
      let last := foffset high (-1) in
      let u := next_number sc in
      edge_to [SNat] [fminus u low; fminus last u] (OnValue (Number (if form_eqb last low then low else u))).

    Fixpoint draw_pieces (low : form) (stops : list form) : checked (list edge) :=
      match stops with
      | [] => ret []
      | high :: stops => at_most sc low high ;; do rest <- draw_pieces high stops; ret (draw_piece low high :: rest)
      end.

    Definition draw (inner : list form) (env : senv) (it : term) : ruled :=
      match it with
      | Uniform bound =>
          do bound <- lift (form_of P env bound);
          at_most sc (fint 1) bound ;;
          require (forallb (is_integer_form G sc) inner) ;;
          do edges <- draw_pieces fzero (inner ++ [bound]);
          ret (KDraw (fzero :: inner ++ [bound]), edges)
      | _ => refuse
      end.

    Definition split_on (test : form) : ruled :=
      check_integer G sc test ;;
      ret (KAny (NSplit test), [edge_in_place [] [test] []; edge_in_place [] [fopposite test] []]).

    (** The measure of the unknown is that of the value, as two hypotheses. *)
    Definition measure_equation (u : nat) (v : sval) (m : nat) : option (list form) :=
      let whole := fatom (u, Some m) in
      try parts := measure_of G v (Some m) in Some [fminus whole parts; fminus parts whole].

    Definition opened_to (u : nat) (s : sort) (c : ctor_id) : option edge :=
      try fields := fields_of P s c in
      let v := built s c (fresh sc fields) in
      try equations := map_option (measure_equation u v) (measures_on G s) in
      Some (edge_in_place fields (concat equations) [(u, v)]).

    Definition open (u : nat) : ruled :=
      do s <- lift (nth_error (scope_unknowns sc) u);
      require (if lookup known u then false else true) ;;
      do ctors <- lift (constructors_of P s);
      do edges <- lift (map_option (opened_to u s) ctors);
      ret (KAny (NOpen u ctors), edges).

    (** With [r = a - q * d]: if [d >= 1] then [0 <= r < d], and if [d <= -1] then [d < r <= 0].
        That is assumed of a fresh [q], and shown of a given one. *)
    Definition divide (positive : bool) (given : option form) (env : senv) (it : term) : ruled :=
      match it with
      | Operate (Divide as o | Remainder as o) a d =>
          do a <- lift (form_of P env a);
          do d <- lift (form_of P env d);
          let sign := fint (if positive then 1 else -1) in
          let most := foffset (ftimes sign d) (-1) in
          show sc most ;;
          let quotient := match given with Some q => q | None => next_number sc end in
          let remainder := fminus a (ftimes quotient d) in
          let size := ftimes sign remainder in
          let conditions := [size; fminus most size] in
          let result := OnValue (Number match o with Divide => quotient | _ => remainder end) in
          match given with
          | None => ret (KAny (NDivide a d), [edge_to [SInt] conditions result])
          | Some q =>
              check_integer G sc q ;;
              each (show sc) conditions ;;
              ret (KAny NGivenQuotient, [edge_to [] [] result])
          end
      | _ => refuse
      end.

    (** If, for a fresh argument, the closure's body ends with a total result, then it is total. *)
    Definition forget (given : given_value) (place : nat) (body : citation) : ruled :=
      do closure <- lift (read G sc given);
      do s <- lift (nth_error (the_sorts G) place);
      match s with
      | SArrow from to =>
          do argument <- lift (hd_error (fresh sc [from]));
          do (env, t) <- lift (enter_closure P closure argument);
          cite_total G states ending (under sc [from] []) known env t body to ;;
          ret (KAny (NForget closure), [edge_in_place [s] [] [(next_unknown sc, closure)]])
      | _ => refuse
      end.

    Definition edge_of_outcome (o : outcome) : edge :=
      edge_to (outcome_sorts o) (outcome_conditions o) (OnValue (outcome_result o)).

    Definition call (c : config) (callee : citation) : ruled :=
      match config_focus c with
      | OnTerm env t =>
          do (d, values) <- cite G states sc known env t callee;
          do results <- lift (outcomes G sc d values);
          ret (KCall (fst callee) values, map edge_of_outcome results)
      | OnValue _ => refuse
      end.

    Definition apply_unknown (given : given_value) (env : senv) (it : term) : ruled :=
      match it with
      | Apply head [argument] =>
          do function <- lift (sval_of P env head);
          match function with
          | Unknown u =>
              do s <- lift (nth_error (scope_unknowns sc) u);
              match s with
              | SArrow from to =>
                  do given <- lift (read G sc given);
                  fit G sc given from ;;
                  do argument <- lift (sval_of P env argument);
                  same sc known given argument ;;
                  do result <- lift (hd_error (fresh sc [to]));
                  ret (KApply (NApply u given), [edge_to [to] [] (OnValue result)])
              | _ => refuse
              end
          | _ => refuse
          end
      | _ => refuse
      end.

    (** For a rule that takes apart the term in focus. *)
    Definition in_focus (c : config) (job : senv -> term -> ruled) : ruled :=
      match config_focus c with
      | OnTerm env t => do it <- lift (nth_error (terms P) t); job env it
      | OnValue _ => refuse
      end.

    Definition rule (c : config) (b : branch) : ruled :=
      match b with
      | BReturn number given => give_back c number given
      | BCoin => in_focus c coin
      | BDraw cuts => in_focus c (draw cuts)
      | BSplit test => split_on test
      | BOpen u => open u
      | BDivide positive quotient => in_focus c (divide positive quotient)
      | BForget closure place body => forget closure place body
      | BCall callee => call c callee
      | BApply argument => in_focus c (apply_unknown argument)
      | BAbsurd => absurd sc ;; ret (KAny NAbsurd, [])
      end.
  End Rules.

  Definition calls_own_component (k : kind sval note) : bool :=
    match k with KCall callee _ => length ending <=? callee | _ => false end.

  (** The nodes that are not used yet, and the number in preorder of the first. *)
  Definition supply : Type := nat * list node.

  Definition follow_all (follow : edge -> supply -> checked (point sval note * supply)) :=
    fix all (edges : list edge) (rest : supply) : checked (list (point sval note) * supply) :=
      match edges with
      | [] => ret ([], rest)
      | e :: edges =>
          do (first, rest) <- follow e rest;
          do (others, rest) <- all edges rest;
          ret (first :: others, rest)
      end.

  (** The subtree at the end of an edge. [moved] is whether the machine has left the state's own
      term, which it must before it calls within the component. *)
  Fixpoint subtree (depth : nat) (sc : scope) (known : knowledge) (c : config) (moved : bool)
      (e : edge) (rest : supply) : checked (point sval note * supply) :=
    match depth, rest with
    | S depth, (number, n :: nodes) =>
        let sc := under sc (edge_unknowns e) (edge_hypotheses e) in
        let known := edge_known e ++ known in
        let c := match edge_focus e with Some f => refocus c f | None => c end in
        let moved := moved || (if edge_focus e then true else false) || (0 <? node_steps n) in
        do (c, calls) <- steps P sc known (node_steps n) c (node_answers n);
        do (k, edges) <- rule sc known c (node_branch n);
        require (moved || negb (calls_own_component k)) ;;
        do (below, rest) <- follow_all (subtree depth sc known c moved) edges (S number, nodes);
        ret (Point number (edge_unknowns e) (edge_hypotheses e) calls k below, rest)
    | _, _ => refuse
    end.

  Definition start : config :=
    {| config_focus := OnTerm (bind [] (declared_variables own)) (declared_term own); config_waiting := [] |}.

  Definition grow (nodes : list node) : checked (state sval note) :=
    do (top, rest) <- subtree (length nodes) (inside own) [] start false (edge_in_place [] [] []) (0, nodes);
    require (if snd rest then true else false) ;;
    ret (State (declared_sorts own) (declared_precondition own)
           (map (fun it => (case_sorts it, case_conditions it)) (declared_cases own)) top).
End Grow.
