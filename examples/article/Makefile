# From a run to article.pdf, with no edit in between. It needs dcsparse, and pdflatex with IEEEtran.
DCSPARSE ?= dcsparse

article.pdf: article.tex out/report.html
	pdflatex -interaction=batchmode -halt-on-error article
	pdflatex -interaction=batchmode -halt-on-error article

out/report.html: article.yaml ../l1_minus_l2.py
	$(DCSPARSE) run article.yaml --out out
	$(DCSPARSE) table out --metric support_f1 --format tabular > out/recovery.tex
	$(DCSPARSE) table out --metric sf --column Search --column Lasso --format tabular > out/features.tex
	$(DCSPARSE) compare out --metric r2_test --metric sf --format tabular > out/comparison.tex
	$(DCSPARSE) report out
