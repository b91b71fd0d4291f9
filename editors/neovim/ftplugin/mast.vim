setlocal comments=:-- commentstring=--\ %s iskeyword+='
let b:undo_ftplugin = 'setlocal comments< commentstring< iskeyword<'
