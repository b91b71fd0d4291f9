(** The JSON that [mast-verify --lowered] prints, a character at a time. It has no escapes and no
    fractions. Commas and colons count as spaces. *)

From Coq Require Import List ZArith String Ascii.
From Mast Require Import Spec Items.
Import ListNotations.
Local Open Scope char_scope.

(** The items so far of each list or map that is open: the innermost first, and in it the latest. *)
Definition nesting : Type := list (list item).

Definition append_item (it : item) (open : nesting) : option nesting :=
  match open with items :: outer => Some ((it :: items) :: outer) | [] => None end.

Definition end_word (reversed : list ascii) (open : nesting) : option nesting :=
  let word := text_of_reversed reversed in
  if String.eqb word "" then Some open
  else if String.eqb word "null" then append_item INull open
  else try n := decimal word in append_item (IInteger n) open.

Definition close_as (build : list item -> item) (open : nesting) : option nesting :=
  match open with items :: outer => append_item (build (rev' items)) outer | [] => None end.

(** What a character that ends a word does then. *)
Definition punctuation (c : ascii) : option (nesting -> option nesting) :=
  if existsb (Ascii.eqb c) ["["; "{"] then Some (fun open => Some ([] :: open))
  else if c =? "]" then Some (close_as IList)
  else if c =? "}" then Some (close_as IMap)
  else if existsb (Ascii.eqb c) [","; ":"; " "; "010"; "013"] then Some Some
  else None.

Fixpoint json_from (quoted : bool) (word : list ascii) (open : nesting) (source : string) : option item :=
  match source with
  | EmptyString => match quoted, word, open with false, [], [[it]] => Some it | _, _, _ => None end
  | String c rest =>
      if c =? """" then
        try open := if quoted then append_item (IText (text_of_reversed word)) open else end_word word open in
        json_from (negb quoted) [] open rest
      else match quoted, punctuation c with
           | false, Some act =>
               try open := end_word word open in try open := act open in json_from false [] open rest
           | _, _ => json_from quoted (c :: word) open rest
           end
  end.

Definition json : string -> option item := json_from false [] [[]].
