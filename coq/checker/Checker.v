(** The whole checker. It follows checker/src/symbolic/mod.rs, and checker/src/verdict.rs under
    [--rules symbolic]. *)

From Coq Require Import List Arith Bool.
From Mast Require Import Spec Forms Certificate Sorts Logic Values States Trees Grow Components Roots.
Import ListNotations.

Section Part.
  Variable G : context.

  (** The states so far: as they are declared, and with their trees. *)
  Definition progress : Type := list declared * system sval note.

  Definition check_states (before : progress) (given : list given_state) :=
    do new <- lift (map_option (declare G) given);
    let all := fst before ++ new in
    do trees <- collect (fun it => grow G all (ending (snd before)) (fst it) (given_nodes (snd it)))
                  (combine new given);
    ret (all, trees).

  Fixpoint check_components (before : progress) (components : list component) : checked progress :=
    match components with
    | [] => ret before
    | it :: components =>
        do (all, trees) <- check_states before (component_states it);
        do grown <- check_component (fun m v => measure_of G v m) G (snd before) trees
                      (component_bounds it) (component_lemmas it) (component_layers it);
        check_components (all, grown) components
    end.

  Definition check_rules (claims : list claim) (it : part) : checked unit :=
    do (all, grown) <- check_components ([], no_system) (part_components it);
    each (fun r =>
      do c <- lift (nth_error claims (root_claim r));
      check_root G all (ending grown) (bounds grown) c r) (part_roots it).
End Part.

Definition check_part (P : program) (claims : list claim) (it : part) : bool :=
  match read_context P (part_sorts it) (part_measures it) with
  | Some G =>
      match check_rules G claims it with
      | Some (_, obligations) => discharge G obligations (part_evidence it)
      | None => false
      end
  | None => false
  end.

(** Each part is right, and each claim has one root. *)
Definition accepts (P : program) (claims : list claim) (parts : list part) : bool :=
  let rooted := map root_claim (flat_map part_roots parts) in
  forallb (check_part P claims) parts &&
  forallb (fun n => count_occ Nat.eq_dec rooted n =? 1) (seq 0 (length claims)).
