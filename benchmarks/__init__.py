"""Speed and accuracy, measured against other tools. Run each as `python -m benchmarks.NAME`.

Run them from the checkout, on an otherwise idle machine. Most need the named datasets.
"""
