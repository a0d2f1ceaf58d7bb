"""Speed and accuracy, measured against other tools. Run each as `python -m benchmarks.NAME`."""
