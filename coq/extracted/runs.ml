(* mast-runs LOWERED TERM STEPS: for tests, the runs that Spec.v gives a closed term.

   A line for each: [numerator, denominator, calls, result]. A number is a string of binary digits,
   a constructor is [its place, its fields...], and a function is null. The exit code is 1 if there
   are too many runs to list. *)

module E = Enumeration

let rec unary (n : int) : E.nat = if n = 0 then E.O else E.S (unary (n - 1))
let rec count (n : E.nat) : int = match n with E.O -> 0 | E.S n -> 1 + count n

let read (path : string) : E.string =
  let channel : in_channel = open_in_bin path in
  let prepend (c : char) (rest : E.string) : E.string =
    let bit (n : int) : bool = (Char.code c lsr n) land 1 = 1 in
    E.String (E.Ascii (bit 0, bit 1, bit 2, bit 3, bit 4, bit 5, bit 6, bit 7), rest)
  in
  String.fold_right prepend (really_input_string channel (in_channel_length channel)) E.EmptyString

let rec digits (n : E.positive) : string =
  match n with E.XH -> "1" | E.XO n -> digits n ^ "0" | E.XI n -> digits n ^ "1"

let number (n : E.z) : string =
  "\"" ^ (match n with E.Z0 -> "0" | E.Zpos n -> digits n | E.Zneg n -> "-" ^ digits n) ^ "\""

let list (items : string list) : string = "[" ^ String.concat "," items ^ "]"

let rec show (v : E.value) : string =
  match v with
  | E.VNumber n -> number n
  | E.VConstruct (c, fields) -> list (string_of_int (count c) :: List.map show fields)
  | E.VClosure _ -> "null"

let print ((trail, result) : E.listed) : unit =
  let { E.qnum; E.qden } : E.q = trail.E.trail_odds in
  let calls : string = string_of_int (count trail.E.trail_calls) in
  match result with
  | Some v -> print_string (list [ number qnum; number (E.Zpos qden); calls; show v ] ^ "\n")
  | None -> exit 1

let (() : unit) =
  let argument (n : int) : E.nat = unary (int_of_string Sys.argv.(n)) in
  match E.runs_within (read Sys.argv.(1)) (argument 2) (argument 3) with
  | Some runs -> List.iter print runs
  | None -> failwith "this is not what `mast-verify --lowered` prints"
