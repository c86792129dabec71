graph [ node [ id 1 label "a&amp;&#233;" ] node [ id 2 label "b" ] edge [ source 1 target 2 value 3 ] ]
