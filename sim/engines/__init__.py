"""Two engines that sell the same seats to the same customers: SimPy's, and a compiled one."""
