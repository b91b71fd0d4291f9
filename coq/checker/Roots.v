(** From a state to a claim. It follows checker/src/symbolic/roots.rs. *)

From Coq Require Import List ZArith QArith Bool.
From Mast Require Import Spec Forms Certificate Sorts Logic Values Machine States Goals.
Import ListNotations.
Local Open Scope nat_scope.

Section Roots.
  Variables (G : context) (states : list declared) (ending : list bool) (bounds : list account).

  Section Promises.
    (** The claim's scope, and the state that its body is an instance of, at these values. *)
    Variables (sc : scope) (id : nat) (d : declared) (values : list sval).

    Definition state_is_ending : checked unit := require (nth id ending false).

    (** A bound of the state, and what it starts with here. *)
    Definition bound_of (number : nat) : checked (account * form) :=
      do it <- lift (nth_error bounds number);
      require (account_state it =? id) ;;
      do start <- lift (form_at G (account_start it) values);
      ret (it, start).

    Definition within_claim (start : form) (most : quantity) : checked unit :=
      do most <- lift (quantity_form G (scope_unknowns sc) most);
      check_form G sc most ;;
      at_most sc start most.

    (** Each case hands back at least so much, for its result. *)
    Definition hands_back (it : account) (least : sval -> option form) : checked unit :=
      do results <- lift (outcomes G sc d values);
      each2 (fun o back =>
        do least <- lift (least (outcome_result o));
        do back <- lift (form_at G back (outcome_values o));
        at_most (after sc o) least back) results (account_ends it).

    Definition check_promise (p : promise) (bound : option nat) : checked unit :=
      match p, bound with
      | Ends, None => state_is_ending
      | Calls most, Some bound =>
          state_is_ending ;;
          do (it, start) <- bound_of bound;
          within_claim start most ;;
          require (account_counts it)
      | Mean most, Some bound =>
          state_is_ending ;;
          do (it, start) <- bound_of bound;
          within_claim start most ;;
          hands_back it number
      | Diverges, Some bound =>
          do (it, start) <- bound_of bound;
          do odds <- lift (as_constant start);
          require (negb (Qle_bool 1 odds)) ;;
          hands_back it (fun _ => Some (fint 1))
      | _, _ => refuse
      end.
  End Promises.

  (** The claim's parameters are fresh unknowns, and its precondition is the only hypothesis. *)
  Definition check_root (c : claim) (r : root) : checked unit :=
    let sorts := map snd (claim_parameters c) in
    let env := bind [] (combine (map fst (claim_parameters c)) (unknowns_from 0 sorts)) in
    do precondition <- lift (precondition_forms G sorts (claim_precondition c));
    let sc := under empty_scope sorts precondition in
    each (check_form G sc) precondition ;;
    match claim_promise c, root_bound r with
    | Total result, None => cite_total G states ending sc [] env (claim_body c) (root_citation r) result
    | p, bound =>
        do (d, values) <- cite G states sc [] env (claim_body c) (root_citation r);
        check_promise sc (fst (root_citation r)) d values p bound
    end.
End Roots.
