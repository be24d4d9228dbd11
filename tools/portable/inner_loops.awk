# Reads the ARM assembly of inner_loops.c. Each loop must be fused multiply-adds on vectors, with at
# least four independent chains (the exponential has ten to a vector) and nothing on the stack.

/^[a-z_]+_loop:/ { name = $1 }
/^\.L[A-Za-z0-9_]+:/ { label = $1; instructions = fused = stack = scalar = 0; next }
/^\t[a-z]/ { instructions++ }
/^\tfmla\t+v[0-9]+\.2d/ { fused++ }
/\[sp/ { stack++ }
/^\tf(mul|add|madd)\t+d/ { scalar++ }
/^\tb\.?[a-z][a-z]\t/ && $2 ":" == label {
  print name, instructions, "instructions,", fused, "fused,", stack, "on the stack"
  sound += fused >= (name == "exp_loop:" ? 40 : 16) && stack + scalar == 0
}
END { exit sound != 2 }
