(* mast-recheck: hands two files to the extracted checker, and reports its verdict. *)

let usage : string =
  "Usage: mast-recheck LOWERED CERTIFICATE\n\n\
   Checks the symbolic proof of every claim. LOWERED is what `mast-verify --lowered` prints.\n\n\
   Exit codes: 0 every claim holds; 1 the certificate does not show that; 2 there is no verdict."

let leave (code : int) (message : string) : 'a =
  (if code = 0 then print_endline else prerr_endline) message;
  exit code

let ascii (c : char) : Judge.ascii =
  let bit (n : int) : bool = Char.code c land (1 lsl n) <> 0 in
  Judge.Ascii (bit 0, bit 1, bit 2, bit 3, bit 4, bit 5, bit 6, bit 7)

(* A byte at a time, since a pipe has no length. *)
let read (path : string) : Judge.string =
  let channel : in_channel = open_in_bin path in
  let rec reversed (so_far : char list) : char list =
    match input_char channel with
    | c -> reversed (c :: so_far)
    | exception End_of_file -> so_far
    | exception Sys_error why -> raise (Sys_error (path ^ ": " ^ why))
  in
  let prepend (text : Judge.string) (c : char) : Judge.string = Judge.String (ascii c, text) in
  List.fold_left prepend Judge.EmptyString (reversed [])

let check (lowered : string) (certificate : string) : unit =
  let reject (why : string) : unit = leave 1 (certificate ^ ": rejected: " ^ why) in
  match Judge.judge (read lowered) (read certificate) with
  | Judge.Verified -> leave 0 (certificate ^ ": verified: every claim holds")
  | Judge.NotLowered -> leave 2 (lowered ^ ": this is not what `mast-verify --lowered` prints")
  | Judge.Damaged -> reject "it is damaged, or holds a count of 2^23 or more"
  | Judge.Stale -> reject "it was made for another program"
  | Judge.BeyondTheRules -> reject "a sig says more than the symbolic rules can prove"
  | Judge.Rejected -> reject "it is not a symbolic proof of every claim"
  | exception Sys_error why -> leave 2 why
  | exception Stack_overflow -> leave 2 "the stack is too small for this input: raise `ulimit -s`"

let (() : unit) =
  match Sys.argv with
  | [| _; ("-h" | "--help") |] -> leave 0 usage
  | [| _; lowered; certificate |] -> check lowered certificate
  | _ -> leave 2 usage
