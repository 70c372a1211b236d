"""Speed and distance supervision. It follows no plan, and no option of a plan moves its curves."""
