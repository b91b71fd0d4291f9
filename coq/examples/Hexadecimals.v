(** Bytes from their digits, since a Coq file cannot hold a certificate as it is. *)

From Coq Require Import NArith String Ascii.
Local Open Scope N_scope.

Definition digit (c : ascii) : N :=
  let code := N_of_ascii c in
  if code <? N_of_ascii "a" then code - N_of_ascii "0" else code - N_of_ascii "a" + 10.

Fixpoint bytes (digits : string) : string :=
  match digits with
  | String high (String low rest) => String (ascii_of_N (16 * digit high + digit low)) (bytes rest)
  | _ => EmptyString
  end.
