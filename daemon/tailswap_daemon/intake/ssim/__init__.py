"""SSIM chapter 7 schedules. See docs/ssim.md."""
