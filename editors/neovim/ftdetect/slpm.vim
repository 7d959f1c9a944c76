autocmd BufRead,BufNewFile *.slpm set filetype=slpm
autocmd BufRead,BufNewFile *.mps,*.mat,*.qps set filetype=mps
