(** States, and the one rule for citing a state. It follows checker/src/symbolic/states.rs. *)

From Coq Require Import List Arith Bool.
From Mast Require Import Spec Forms Certificate Sorts Logic Values Machine.
Import ListNotations.

Record case := { case_sorts : list sort; case_result : sval; case_conditions : list form }.

Record declared := {
  declared_term : term_id;
  declared_sorts : list sort;
  declared_variables : senv;
  declared_precondition : list form;
  declared_cases : list case
}.

(** Just this state's unknowns and precondition. *)
Definition inside (d : declared) : scope := under empty_scope (declared_sorts d) (declared_precondition d).

(** A case of a cited state, as the citing side sees it. *)
Record outcome := {
  outcome_sorts : list sort;
  outcome_conditions : list form;
  outcome_result : sval;
  (** For the unknowns of the state and of the case. *)
  outcome_values : list sval
}.

Section States.
  Variable G : context.

  Definition declare_case (sc : scope) (given : given_case) : option case :=
    try sorts := named_sorts G (given_case_sorts given) in
    let sc := under sc sorts [] in
    try result := read G sc (given_case_result given) in
    if forallb (is_form (in_scope G sc)) (given_case_conditions given)
    then Some {| case_sorts := sorts; case_result := result; case_conditions := given_case_conditions given |}
    else None.

  Definition declare (given : given_state) : option declared :=
    try _ := nth_error (terms (the_program G)) (given_term given) in
    try sorts := named_sorts G (given_sorts given) in
    let sc := under empty_scope sorts [] in
    try variables := map_option (fun it => try v := read G sc (snd it) in Some (fst it, v)) (given_variables given) in
    try cases := map_option (declare_case sc) (given_cases given) in
    if forallb (is_form (in_scope G sc)) (given_precondition given)
    then Some {| declared_term := given_term given; declared_sorts := sorts; declared_variables := variables;
                 declared_precondition := given_precondition given; declared_cases := cases |}
    else None.

  (** The case at these values, with the next fresh unknowns for its own. *)
  Definition outcome_of (sc : scope) (values : list sval) (c : case) : option outcome :=
    let values := values ++ fresh sc (case_sorts c) in
    try conditions := forms_at G (case_conditions c) values in
    try result := value_at G (case_result c) values in
    Some {| outcome_sorts := case_sorts c; outcome_conditions := conditions;
            outcome_result := result; outcome_values := values |}.

  Definition outcomes (sc : scope) (d : declared) (values : list sval) : option (list outcome) :=
    map_option (outcome_of sc values) (declared_cases d).

  Definition after (sc : scope) (o : outcome) : scope := under sc (outcome_sorts o) (outcome_conditions o).

  (** The described value, at these values of its unknowns, is the one that is found. *)
  Definition describes (sc : scope) (known : knowledge) (values : list sval) (described found : sval) :=
    do described <- lift (value_at G described values); same sc known described found.

  Definition show_at (sc : scope) (conditions : list form) (values : list sval) : checked unit :=
    do conditions <- lift (forms_at G conditions values); each (show sc) conditions.

  (** The states so far; and, for each that is of an earlier component, whether it ends. *)
  Variables (states : list declared) (ending : list bool).

  (** The term in focus is an instance of the state. Gives the values of its unknowns. *)
  Definition cite (sc : scope) (known : knowledge) (env : senv) (t : term_id) (c : citation)
    : checked (declared * list sval) :=
    do d <- lift (nth_error states (fst c));
    require (t =? declared_term d) ;;
    do values <- read_all G sc (snd c) (declared_sorts d);
    each (fun it => do found <- lift (lookup env (fst it)); describes sc known values (snd it) found)
      (declared_variables d) ;;
    show_at sc (declared_precondition d) values ;;
    ret (d, values).

  (** The term in focus ends, with a total value of this sort. *)
  Definition cite_total (sc : scope) (known : knowledge) (env : senv) (t : term_id) (c : citation) (s : sort)
    : checked unit :=
    do (d, values) <- cite sc known env t c;
    require (nth (fst c) ending false) ;;
    do results <- lift (outcomes sc d values);
    each (fun o => fit G (after sc o) (outcome_result o) s) results.
End States.
