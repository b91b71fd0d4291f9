autocmd BufRead,BufNewFile *.mast setfiletype mast
