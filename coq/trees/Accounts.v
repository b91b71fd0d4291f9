(** Accounts: amounts on a tree that do not grow on average. They serve as bounds and as mean
    layers. It follows checker/src/symbolic/accounts.rs. *)

From Coq Require Import List ZArith QArith Bool.
From Mast Require Import Spec Forms Certificate Trees Demands.
Import ListNotations.
Local Open Scope nat_scope.

Section Accounts.
  Context {Val Note : Type} (measure : option nat -> Val -> option form).
  Notation point := (point Val Note).

  (** The states of the component at hand, and the bounds so far. *)
  Variables (own : nat -> option (state Val Note)) (bounds : list account).

  Definition end_of (it : account) (case : nat) : form := nth case (account_ends it) fzero.
  Definition entry_of (it : account) (p : point) : entry :=
    nth (site p) (account_entries it) {| entry_amount := None; entry_jump := NoJump; entry_detail := DPlain |}.
  Definition jumps (it : account) (p : point) :=
    match entry_jump (entry_of it p) with NoJump => false | _ => true end.
  Definition amount_of (it : account) (handed : form) (p : point) : form :=
    match entry_amount (entry_of it p) with Some given => given | None => handed end.

  (** [V >= 0], and each [W >= 0]. *)
  Definition check_ends (it : account) : demand :=
    need s := own (account_state it) in
    required (length (account_ends it) =? length (cases s)) /&
    required (length (account_entries it) =? length (points (tree s))) /&
    in_state s (
      Formed (account_start it) /& Shown (account_start it) /&
      each_from (fun k case => Under (fst case) (snd case) (Formed (end_of it k) /& Shown (end_of it k)))
        0 (cases s)).

  (** What a node demands, and what it hands to the child at each place. *)
  Definition sharing : Type := demand * (nat -> point -> option form).

  (** The sum of [G_j (c_(j+1)) - G_j (c_j)]. *)
  Fixpoint draw_total (depth : nat) (low : form) (cuts sums : list form) : option form :=
    match cuts, sums with
    | [], [] => Some fzero
    | high :: cuts, G :: sums =>
        try above := at_drawn depth high G in
        try below := at_drawn depth low G in
        try rest := draw_total depth high cuts sums in
        Some (fplus (fminus above below) rest)
    | _, _ => None
    end.

  (** The total is at most [e * A], and piece [j] is handed [G_j (u + 1) - G_j u]. *)
  Definition share_draw (depth : nat) (p : point) (cuts sums : list form) (left : form) : option sharing :=
    try total := draw_total depth (hd fzero cuts) (tl cuts) sums in
    Some (each_from (fun j child => Under (unknowns child) [] (Formed (nth j sums fzero))) 0 (children p) /&
          no_more total (ftimes (last cuts fzero) left),
          fun j _ =>
            try above := at_drawn depth (foffset (drawn depth) 1) (nth j sums fzero) in
            try below := at_drawn depth (drawn depth) (nth j sums fzero) in
            Some (fminus above below)).

  (** [C] plus the sum of [a * part it]. *)
  Fixpoint call_total (part : account -> option form) (kept : form) (used : list (account * form)) :=
    match used with
    | [] => Some kept
    | (it, multiple) :: used =>
        try first := part it in
        try rest := call_total part kept used in
        Some (fplus (ftimes first multiple) rest)
    end.

  Definition counting_rate (used : list (account * form)) : form :=
    fsum (map (fun use => if account_counts (fst use) then snd use else fzero) used).

  Definition bounds_used (callee : option nat) (uses : list (nat * form)) :=
    map_option (fun use =>
      try it := nth_error bounds (fst use) in
      try callee := callee in
      if account_state it =? callee then Some (it, snd use) else None) uses.

  Section Audit.
    (** The account, and how many unknowns its state has. In a mean layer, also the layer's accounts
        and the state's live calls. *)
    Variables (it : account) (arity : nat) (layer : list (nat * account)) (live : list nat).

    (** The callee's accounts that a call uses, each with its multiple. *)
    Definition used_by (p : point) (uses : list (nat * form)) : option (list (account * form)) :=
      if is_live live p then
        try callee := callee_of p in
        try its := lookup layer callee in
        match uses with [] => Some [(its, fint 1)] | _ => None end
      else bounds_used (callee_of p) uses.

    (** [C >= 0], the callee's calls are counted, [C + sum a * V' <= A], and case [k] is handed
        [C + sum a * W'_k]. *)
    Definition share_call depth (p : point) values kept uses (left : form) : option sharing :=
      try used := used_by p uses in
      try needed := call_total (fun its => at_call measure depth values (account_start its)) kept used in
      Some (for_each (fun use => Formed (snd use) /& Shown (snd use)) used /&
            Formed kept /& Shown kept /&
            (if account_counts it then no_more (fint 1) (counting_rate used) else Granted) /&
            no_more needed left,
            fun k child =>
              call_total (fun its => at_outcome measure depth values (length (unknowns child)) (end_of its k))
                kept used).

    (** [left] is the node's amount after its ticks. *)
    Definition shares (depth : nat) (p : point) (left : form) : option sharing :=
      match kind_of p, entry_detail (entry_of it p) with
      | KAny _, DPlain => Some (Granted, fun _ _ => Some left)
      | KReturn case values, DPlain =>
          try back := at_return measure arity values (end_of it case) in
          Some (no_more back left, fun _ _ => None)
      | KCoin odds, DPlain =>
          let arms := map (amount_of it left) (children p) in
          Some (for_each Formed arms /& no_more (fcombination (combine odds arms)) left,
                fun _ child => Some (amount_of it left child))
      | KDraw cuts, DSums sums => share_draw depth p cuts sums left
      | KCall _ values, DCall kept uses => share_call depth p values kept uses left
      | KApply _, DCall kept uses => share_call depth p [] kept uses left
      | _, _ => None
      end.

    Definition check_jump (p : point) (before amount : form) : demand :=
      match entry_jump (entry_of it p) with
      | NoJump => Granted
      | JumpUp => no_more (foffset before 1) amount
      | JumpDown => no_more (foffset amount 1) before
      end.

    Definition after_ticks (p : point) (amount : form) : form :=
      if account_counts it then foffset amount (- Z.of_nat (ticks p)) else amount.

    (** The node's amount is at most what it is [handed], and a jump is measured from [before]. *)
    Fixpoint audit (depth : nat) (handed before : form) (p : point) : demand :=
      let amount := amount_of it handed p in
      Formed amount /& no_more amount handed /& check_jump p before amount /&
      need (asked, share) := shares depth p (after_ticks p amount) in
      asked /&
      each_child depth (fun place depth child =>
        need handed := share place child in
        audit depth handed (if is_live live p then handed else amount) child) (children p).

    (** The live calls that stand below no jump. *)
    Fixpoint uncut (p : point) : list nat :=
      if jumps it p then []
      else (if is_live live p then [site p] else []) ++ flat_map uncut (children p).
  End Audit.

  Definition check_tree (layer : list (nat * account)) (live : list nat) (it : account) : demand :=
    need s := own (account_state it) in
    let arity := length (parameters s) in
    in_state s (audit it arity layer live arity (account_start it) (account_start it) (tree s)).

  (** Bounds use only bounds: earlier ones, or those checked with them. *)
  Definition check_bounds (given : list account) : demand :=
    for_each check_ends given /& for_each (check_tree [] []) given.
End Accounts.
