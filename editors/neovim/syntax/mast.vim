if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,192-255,'
syntax keyword mastDefinition def nextgroup=mastName skipwhite
syntax keyword mastDefinition sig nextgroup=mastName skipwhite
syntax keyword mastDefinition data private and
syntax keyword mastKeyword let rec letrec in fun if then else match case of not
syntax keyword mastChance choose flip uniform

syntax match mastOperator /[-+*/%<>=!|&:;^\\→λ]/
syntax match mastChance /(+)\|⊕/
syntax match mastName /\k\+/ contained
syntax match mastType /\<[[:upper:]]\k*/
syntax match mastNumber /\<\d\+\%(\.\d\+\)\=/
syntax match mastDirective /@\s*\%(use\|ends\|calls\|mean\|diverges\)\>/
syntax match mastCharacter /\k\@1<!'\%([^'\\]\|\\u{\x\+}\|\\.\)'/
syntax region mastString start=/"/ skip=/\\./ end=/"\|$/
syntax match mastComment /--.*/ contains=@Spell

highlight default link mastDefinition Keyword
highlight default link mastKeyword Keyword
highlight default link mastChance Special
highlight default link mastOperator Operator
highlight default link mastName Function
highlight default link mastType Type
highlight default link mastNumber Number
highlight default link mastDirective PreProc
highlight default link mastCharacter Character
highlight default link mastString String
highlight default link mastComment Comment

let b:current_syntax = 'mast'
